"""A corporate discount curve: the government's spot curve, plus the members' mean spread in each bucket of maturity."""

from collections.abc import Sequence
from datetime import date
from math import fsum, sqrt
from typing import NamedTuple

import numpy as np

from ...events.models.terms import Terms
from ..bonds.day_arrays import Floats
from ..bonds.spreads.curve import Curve
from ..calendar.months import add_months
from ..rulebook.tables.rates import DiscountCurveRules
from .weights import PAR

#: The terms of the curve, in years.
TERMS = np.arange(1, 61) / 2
#: In basis points. Spreads that differ by less are the same but for the rounding of prices.
_NOISE = 1e-6


class Observed(NamedTuple):
    """One bond. `weight` is in proportion to its market value, and `oas` is in basis points."""

    bond: str
    terms: Terms
    price: float
    weight: float
    oas: float


class Bucket(NamedTuple):
    """The bonds with at least `least` years to run. Their mean `spread` stands at `placed` years, if there is one."""

    least: float
    placed: float
    spread: float | None
    kept: list[str]
    callable: list[str]
    outliers: list[str]


class DiscountCurve(NamedTuple):
    """Government spot `rates` in percent, compounded twice a year, and `spreads` in basis points, at `TERMS`."""

    rates: Floats
    spreads: Floats

    def spot_rates(self, years: Floats) -> Floats:
        """Joined by straight lines, and level beyond both ends."""
        return np.interp(years, TERMS, self.rates + self.spreads / 100)

    def discount(self, years: Floats) -> Floats:
        factors: Floats = (1 + self.spot_rates(years) / 200) ** (-2 * years)
        return factors


def buckets(bonds: Sequence[Observed], rules: DiscountCurveRules, day: date) -> list[Bucket]:
    """A bond with no maturity is in the longest."""
    starts = [add_months(day, round(12 * least)) for least, _ in rules.buckets]
    inside: list[list[Observed]] = [[] for _ in starts]
    for each in bonds:
        if reached := sum((each.terms.maturity or date.max) >= start for start in starts):
            inside[reached - 1].append(each)
    return [_bucket(*bounds, own, rules, day) for bounds, own in zip(rules.buckets, inside, strict=True)]


def discount_curve(government: Curve, found: Sequence[Bucket]) -> DiscountCurve | None:
    """None if every bucket is empty."""
    points = np.array([(each.placed, each.spread) for each in found if each.spread is not None])
    return DiscountCurve(government.zero_rate(TERMS), np.interp(TERMS, *points.T)) if len(points) else None


def _bucket(least: float, placed: float, bonds: list[Observed], rules: DiscountCurveRules, day: date) -> Bucket:
    near_call = [each.bond for each in bonds if _is_near_call(each, rules, day)]
    kept = [each for each in bonds if each.bond not in near_call and each.weight]
    if not kept:
        return Bucket(least, placed, None, [], near_call, [])
    mean = _mean(kept, [each.oas for each in kept])
    highest = mean + rules.deviations * sqrt(_mean(kept, [(each.oas - mean) ** 2 for each in kept])) + _NOISE
    outliers = [each.bond for each in kept if each.oas > highest]
    kept = [each for each in kept if each.oas <= highest]
    spread = _mean(kept, [each.oas for each in kept])
    return Bucket(least, placed, spread, [each.bond for each in kept], near_call, outliers)


def _is_near_call(bond: Observed, rules: DiscountCurveRules, day: date) -> bool:
    """The earliest call is the one in force, or else the first to come. With no schedule it is at par."""
    terms = bond.terms
    calls = sorted(terms.call_schedule) or ([(terms.first_call, PAR)] if terms.first_call else [])
    if not calls:
        return False
    begins, price = next((call for call in reversed(calls) if call[0] <= day), calls[0])
    return begins < add_months(day, rules.call_protection_months) and float(price) - bond.price < rules.call_points


def _mean(bonds: Sequence[Observed], figures: Sequence[float]) -> float:
    weighted = fsum(each.weight * figure for each, figure in zip(bonds, figures, strict=True))
    return weighted / fsum(each.weight for each in bonds)
