"""The buckets that split a profile into sub-indices. A bond's bucket is set at the rebalance and held for the month."""

from collections.abc import Callable, Iterable
from datetime import date
from itertools import pairwise
from typing import NamedTuple, get_args

from ...events.codes.classifications import COBS, GLIC, IBOXX, TIER, Scheme
from ...events.codes.municipals import classes
from ...events.codes.ratings import LETTER_SCALE, letters
from ...events.errors import UsageError
from ...events.models.terms import Sector
from ..bonds.kinds import class_of
from ..bonds.workout import life_end
from ..calendar.months import Month, add_months, month_end
from ..rulebook.tables.life import LifeRules
from .outcome import Holding

#: Years. A bucket takes its lower bound and not its upper one.
_MATURITY_BOUNDS = (0, 1, 3, 5, 7, 10)
_MATURITIES = (*(f"{low}-{high}y" for low, high in pairwise(_MATURITY_BOUNDS)), f"{_MATURITY_BOUNDS[-1]}y+")
_GRADES = (*dict.fromkeys(symbol.rstrip("+-") for symbol in LETTER_SCALE), letters(None))


def _maturity(holding: Holding, month: Month, life: LifeRules) -> str:
    opening = month_end(month - 1)
    end = life_end(holding.terms, holding.amount, life, opening)[0] or date.max
    return _MATURITIES[sum(end >= add_months(opening, 12 * years) for years in _MATURITY_BOUNDS[1:])]


class _Dimension(NamedTuple):
    label: Callable[[Holding, Month, LifeRules], str]
    #: The labels in their natural order; none if that is the alphabet's.
    order: tuple[str, ...] = ()


def _by_class(scheme: Scheme, level: int | None = None) -> _Dimension:
    """A bond that is not classified down to the level goes under the finest class that it has."""
    return _Dimension(lambda holding, *_: (class_of(holding.terms, scheme)[:level] or ("unclassified",))[-1])


def _by_municipal_class(level: int) -> _Dimension:
    def label(holding: Holding, *_: object) -> str:
        return classes(holding.terms.muni_class_1, holding.terms.muni_class_2)[level] or "unclassified"

    return _Dimension(label)


_DIMENSIONS = {
    "maturity": _Dimension(_maturity, _MATURITIES),
    "rating": _Dimension(lambda holding, *_: letters(holding.score).rstrip("+-"), _GRADES),
    "sector": _Dimension(lambda holding, *_: holding.terms.sector, get_args(Sector)),
    "country": _Dimension(lambda holding, *_: holding.terms.country),
    "currency": _Dimension(lambda holding, *_: holding.terms.currency),
    **{f"iboxx_sector_{level}": _by_class(IBOXX, level) for level in (1, 2, 3)},
    "iboxx_sector": _by_class(IBOXX),
    **{f"seniority_tier_{level}": _by_class(TIER, level) for level in (1, 2)},
    "seniority_tier": _by_class(TIER),
    "glic": _by_class(GLIC),
    "cobs": _by_class(COBS),
    "part": _Dimension(lambda holding, *_: holding.part or "main"),
    "state": _Dimension(lambda holding, *_: holding.terms.state or "unclassified"),
    "muni_class_1": _by_municipal_class(0),
    "muni_class_2": _by_municipal_class(1),
}
DIMENSIONS = tuple(_DIMENSIONS)


def read_dimension(given: str) -> str:
    """The dimension that a user named."""
    if given not in DIMENSIONS:
        raise UsageError(f"{given!r} is not a way to split an index: expected one of {', '.join(DIMENSIONS)}.")
    return given


def segment(holding: Holding, month: Month, dimension: str, life: LifeRules) -> str:
    """The label of a member's bucket in a profile month. `life` is from the rules that fixed that profile."""
    return _DIMENSIONS[dimension].label(holding, month, life)


def in_order(labels: Iterable[str], dimension: str) -> list[str]:
    """The distinct labels among these: shortest life or best rating first."""
    order = _DIMENSIONS[dimension].order
    return sorted(set(labels), key=order.index if order else None)
