"""Totals and averages of a profile's members, and the turnover between two profiles."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from math import floor, fsum
from typing import NamedTuple

from ..bonds.accrual import coupons
from ..bonds.analytics import DAYS_A_YEAR, Analytics, PricedBond, analyse
from ..bonds.linkers.indexation import is_quoted_nominal
from ..bonds.linkers.nominal_quotes import with_real_yield
from ..bonds.linkers.releases import Published
from ..bonds.spreads.measures import Spreads
from ..rulebook.tables.life import LifeRules
from .weights import Weighted


class Position(NamedTuple):
    """A member at a rebalance. `rate` is its currency's price in the index's. A flat bond has no `coupon`."""

    member: Weighted
    weight: float
    rate: float
    coupon: float | None
    analytics: Analytics
    bond: PricedBond
    spreads: Spreads = Spreads()

    @property
    def dirty(self) -> float:
        """Price plus interest, in percent of par."""
        return self.member.dirty

    @property
    def outstanding(self) -> float:
        """The bond's amount in the index's currency, as a cap on par leaves it."""
        return float(self.member.holding.amount) * self.member.share * self.rate

    @property
    def par_held(self) -> float:
        """In proportion to the par that gives the bond its weight: caps and tilts part it from what is outstanding."""
        return self.weight / self.dirty if self.dirty else 0.0


def positions(
    members: Sequence[Weighted],
    rates: Mapping[str, float],
    calls: Mapping[str, tuple[date, float]],
    settle: date,
    life: LifeRules,
    published: Published,
) -> list[Position]:
    """Members with their analytics. `rates` are by currency, and `calls` are the announced redemptions, by bond."""
    bonds = [
        PricedBond(held.terms, held.issued, float(price), held.steps, held.accrues, held.amount, calls.get(held.bond))
        for held, price, *_ in members
    ]
    figures = [
        with_real_yield(each, bond, settle, published) if is_quoted_nominal(bond.terms) else each
        for bond, each in zip(bonds, analyse(bonds, settle, life), strict=True)
    ]
    if not life.average_life:
        figures = [_without_sinks(each, settle) for each in figures]
    return [
        Position(member, member.weight or 0.0, rates[bond.terms.currency], _coupon(bond, settle), analytics, bond)
        for member, bond, analytics in zip(members, bonds, figures, strict=True)
    ]


def _without_sinks(analytics: Analytics, settle: date) -> Analytics:
    """For an index that measures a sinking bond to its last payment."""
    end = analytics.workout_date
    return analytics._replace(average_life=(end - settle).days / DAYS_A_YEAR) if end else analytics


def by_weight(held: Iterable[Position], figure: Callable[[Position], float | None]) -> float | None:
    """The mean of a figure by index weight, over the bonds that have it."""
    return _mean((each.weight, figure(each)) for each in held)


def by_par(held: Iterable[Position], figure: Callable[[Position], float | None]) -> float | None:
    """The mean of a figure by the par that the index holds, over the bonds that have it."""
    return _mean((each.par_held, figure(each)) for each in held)


def nearest_score(mean: float) -> int:
    """The rating score nearest to a mean. A half goes to the worse, however the weights were rounded."""
    return floor(round(mean, 9) + 0.5)


def drifted(before: Position, dirty: float, rate: float) -> float:
    """What a weight has grown to at a later price plus accrued and exchange rate."""
    return before.par_held * max(dirty, 0.0) * rate / before.rate


def turnover(before: Mapping[str, float], after: Mapping[str, float]) -> float | None:
    """The share of a portfolio that is bought to turn one set of weights into another. Neither need total 1."""
    old, new = fsum(before.values()), fsum(after.values())
    if not (old and new):
        return None
    return fsum(max(weight / new - before.get(bond, 0.0) / old, 0.0) for bond, weight in after.items())


def _coupon(bond: PricedBond, settle: date) -> float | None:
    if not bond.accrues:
        return None
    paying = coupons(bond.terms, bond.issued, bond.steps)
    return paying.rates[bisect_right(paying.changes, settle)]


def _mean(weighted: Iterable[tuple[float, float | None]]) -> float | None:
    known = [(weight, figure) for weight, figure in weighted if figure is not None]
    total = fsum(weight for weight, _ in known)
    return fsum(weight * figure for weight, figure in known) / total if total else None
