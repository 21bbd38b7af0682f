"""A slow, plain model of the shipped indices: the oracle that the engine is tested against.

It shares no code with the package. Every month it folds the whole log from nothing and looks at every bond.
It knows no sinking funds, takes every coupon as regular, half-yearly and 30/360, and covers 2005 to 2035.
"""

from .indices import FALLEN_ANGELS, RELATED, SETTINGS
from .log import Log
from .replay import holdings, profiles, states

INDICES = tuple(FALLEN_ANGELS)

__all__ = ["INDICES", "RELATED", "SETTINGS", "Log", "holdings", "profiles", "states"]
