"""The shipped indices in groups, for tests that cannot afford to try them all."""

from fallenangel.replay.rulebooks import SHIPPED

from .paths import ROOT

_FILES = list((ROOT / "engine" / "rulebooks").glob("*/*.toml"))
_APART = ("ftse-government", "ftse-regional")

#: Those that hold corporate bonds, but for the regional ones.
CORPORATE = [name for name in SHIPPED if name in {p.stem for p in _FILES if p.parent.name not in _APART}]
#: Those, and one government index of each shape.
SAMPLE = [*CORPORATE, "ftse-gov-cn", "ftse-gov-in", "ftse-linked-gb", "ftse-wgbi", "ftse-wgbi-mpf", "ftse-euroilsi"]
