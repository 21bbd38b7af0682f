"""Spreads, effective duration and effective convexity of many bonds at once, as FTSE's glossary defines them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from math import isfinite, nan
from typing import NamedTuple

import numpy as np

from ..analytics import DAYS_A_YEAR, Analytics
from ..day_arrays import Floats
from ..linkers.indexation import is_indexed
from ..redemptions import PAR, PricedBond, Redemption
from ..workout import reset_date
from .curve import SHIFT, Curve
from .payments import parts_of, payments, redemptions
from .pricing import Bullets, Callables
from .tree import Tree

_HIGHEST_SPREAD_TO_WORST = 3_500.0
_HIGHEST_SPREAD = 1e8
_BONDS_AT_ONCE = {Bullets: 1_000, Callables: 128}
_MORTGAGES = frozenset({"mortgage_pool", "mortgage_cohort"})
_NO_SPREAD = "no spread gives this price in the time left"


class Spreads(NamedTuple):
    """Spreads are in basis points, compounded twice a year. `reason` says why any figure is None."""

    gross_spread: float | None = None
    spread_to_worst: float | None = None
    oas: float | None = None
    effective_duration: float | None = None
    effective_convexity: float | None = None
    reason: str | None = None


def measure(
    bonds: Sequence[PricedBond], analytics: Sequence[Analytics], curves: Mapping[str, Curve], settle: date
) -> list[Spreads]:
    """Each bond's figures over its currency's curve, in the order given. No bond's figures depend on another's."""
    found = [Spreads(reason=_obstacle(*each, curves, settle)) for each in zip(bonds, analytics, strict=True)]
    by_currency = defaultdict(list)
    for row in [row for row, each in enumerate(found) if not each.reason]:
        by_currency[bonds[row].terms.currency].append(row)
    for currency, rows in by_currency.items():
        some, figures, curve = [bonds[row] for row in rows], [analytics[row] for row in rows], curves[currency]
        with np.errstate(all="ignore"):
            table = np.hstack([_yield_spreads(some, figures, curve, settle), _adjusted(some, figures, curve, settle)])
        for row, numbers in zip(rows, table.tolist(), strict=True):
            gross, worst, oas, duration, convexity = (each if isfinite(each) else None for each in numbers)
            reason = _NO_SPREAD if oas is None else analytics[row].reason if gross is None else None
            found[row] = Spreads(gross, worst, oas, duration, convexity, reason)
    return found


def _obstacle(bond: PricedBond, analytics: Analytics, curves: Mapping[str, Curve], settle: date) -> str | None:
    terms = bond.terms
    if is_indexed(terms) or terms.coupon_type == "inflation_linked":
        return "a linker's real payments cannot be set against a nominal curve"
    if not _MORTGAGES.isdisjoint(terms.features):
        return "a mortgage's payments need a model of prepayments"
    if analytics.yield_to_worst is None:
        return analytics.reason
    if terms.coupon_type == "fixed_to_float" and not bond.call and (reset_date(terms) or date.max) <= settle:
        return "its coupon now floats"
    return None if terms.currency in curves else f"no {terms.currency} curve"


def _yield_spreads(bonds: Sequence[PricedBond], analytics: Sequence[Analytics], curve: Curve, settle: date) -> Floats:
    """For each bond, its yields to maturity and to worst less the par yield at its average life to that day."""
    yields = np.array([(each.yield_to_maturity, each.yield_to_worst) for each in analytics], np.float64)
    lives = np.array(
        [
            (_life(bond, bond.terms.maturity, settle), _life(bond, each.worst_date, settle))
            for bond, each in zip(bonds, analytics, strict=True)
        ]
    )
    # A bill's yield is simple interest, as is the curve's at the short end.
    frequency = np.array([[2 if "bill" in bond.terms.features else bond.terms.frequency] for bond in bonds])
    spreads: Floats = 100 * (200 * ((1 + yields / 100 / frequency) ** (frequency / 2) - 1) - curve.par_yield(lives))
    spreads[:, 1] = np.minimum(spreads[:, 1], _HIGHEST_SPREAD_TO_WORST)
    return spreads


def _life(bond: PricedBond, end: date | None, settle: date) -> float:
    parts = parts_of(bond, (end or date.max, PAR), settle)
    return sum((day - settle).days * share for (day, _), share in parts) / DAYS_A_YEAR


def _adjusted(bonds: Sequence[PricedBond], analytics: Sequence[Analytics], curve: Curve, settle: date) -> Floats:
    """For each bond, its option-adjusted spread, and its duration and convexity when the curve moves under that."""
    base, down, up = (Tree(each) for each in (curve, *curve.shifts()))
    ways = [redemptions(bond, settle) for bond in bonds]
    dirty = np.array([bond.price + each.accrued for bond, each in zip(bonds, analytics, strict=True)])
    table = np.empty((len(bonds), 3))
    for kind, rows in _batches(ways):
        batch, prices = kind(payments([bonds[row] for row in rows], [ways[row] for row in rows], settle)), dirty[rows]
        # A spread is stated as the rise in the zero rate to the last payment, and that is what is held constant.
        oas = (200 + curve.zero_rate(batch.years)) * np.expm1(batch.spreads(base, prices) / 2)
        higher, lower = (
            batch.prices(tree, 2 * np.log1p(oas / (200 + tree.curve.zero_rate(batch.years)))) for tree in (down, up)
        )
        duration = 100 * (higher - lower) / prices / (2 * SHIFT)
        convexity = 100 * (higher + lower - 2 * prices) / (prices * SHIFT**2)
        table[rows] = np.column_stack([100 * oas, duration, convexity])
    table[~(np.isfinite(table).all(axis=1) & (table[:, 0] <= _HIGHEST_SPREAD))] = nan
    return table


def _batches(ways: Sequence[Sequence[Redemption]]) -> Iterator[tuple[type[Bullets], list[int]]]:
    """Bonds of like length go together, since a batch goes through the tree from the end of its longest."""
    by_end = sorted(range(len(ways)), key=lambda row: ways[row][0][0])
    for kind, size in _BONDS_AT_ONCE.items():
        rows = [row for row in by_end if (len(ways[row]) > 1) == (kind is Callables)]
        for start in range(0, len(rows), size):
            yield kind, rows[start : start + size]
