"""The shipped indices in groups, for tests that cannot afford to try them all."""

from fallenangel.replay.rulebooks import SHIPPED

from .paths import ROOT

_FILES = list((ROOT / "engine" / "rulebooks").glob("*/*.toml"))
_PROVIDERS = ("bloomberg", "ftse", "iboxx", "ice")

#: Those that hold only corporate bonds.
CORPORATE = [name for name in SHIPPED if name in {p.stem for p in _FILES if p.parent.name in _PROVIDERS}]
#: Those, and one other index of each shape.
SAMPLE = [
    *CORPORATE, "ftse-gov-cn", "ftse-gov-in", "ftse-linked-gb", "ftse-wgbi", "ftse-wgbi-mpf", "ftse-euroilsi",
    "ftse-uslpf", "ftse-us-municipal", "ftse-emusdgbi-capped",
]  # fmt: skip
