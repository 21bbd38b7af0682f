"""The shipped indices in groups, for tests that cannot afford to try them all."""

from fallenangel.replay.rulebooks import SHIPPED

from .paths import ROOT

_FILES = list((ROOT / "engine" / "rulebooks").glob("*/*.toml"))

#: Those that hold corporate bonds.
CORPORATE = [name for name in SHIPPED if name in {p.stem for p in _FILES if p.parent.name != "ftse-government"}]
#: Those, and one government index of each shape.
SAMPLE = [*CORPORATE, "ftse-gov-cn", "ftse-gov-in", "ftse-linked-gb", "ftse-wgbi", "ftse-wgbi-mpf", "ftse-euroilsi"]
