"""Yields, durations, convexity and life of many bonds at once."""

from collections.abc import Sequence
from datetime import date
from itertools import chain, compress, repeat
from typing import Any, NamedTuple

import numpy as np

from ...events.garbage import collector_paused
from ..rulebook.tables.life import LifeRules
from .bills import bill_yield
from .cash_flows import Flows, Schedules
from .day_arrays import Flags, Floats, Ints, days_between, packed
from .kinds import is_mortgage
from .life import repayments
from .linkers.indexation import is_quoted_nominal
from .redemptions import PAR, TO_WORKOUT, PricedBond, Redemption, outlook
from .yields import Solved, solve

__all__ = ["Analytics", "PricedBond", "analyse"]

_BONDS_AT_ONCE = 1_000
DAYS_A_YEAR = 365.25
_HIGHEST_YIELD = 1e6
_SAME_YIELD = 1e-10
_NO_SPEED = "a mortgage's payments depend on a prepayment speed, and none is stated"
_UNPRICED = "the price, clean or with accrued interest, is not above zero"


class Analytics(NamedTuple):
    """Yields are in percent a year, compounded as often as the bond pays. Durations and life are in years.

    Durations, convexity and life run to the workout date. `yield_to_call` is to the next call, if there is one.
    `reason` says why any other figure is None. A linker's figures are real, and a bill's yield is simple interest.
    """

    accrued: float
    yield_to_maturity: float | None = None
    yield_to_call: float | None = None
    yield_to_worst: float | None = None
    yield_to_workout: float | None = None
    macaulay_duration: float | None = None
    modified_duration: float | None = None
    convexity: float | None = None
    duration_to_worst: float | None = None  # modified
    average_life: float | None = None
    workout_date: date | None = None
    worst_date: date | None = None
    reason: str | None = None


@collector_paused()
def analyse(bonds: Sequence[PricedBond], settle: date, life: LifeRules = TO_WORKOUT) -> list[Analytics]:
    """Each bond's analytics for settlement on a day, in the order given. No bond's figures depend on another's."""
    alive = [(b.terms.maturity or date.max) > settle and not (b.call and b.call[0] <= settle) for b in bonds]
    live = list(compress(bonds, alive))
    batches = (live[start : start + _BONDS_AT_ONCE] for start in range(0, len(live), _BONDS_AT_ONCE))
    answers = chain.from_iterable(_analysed(batch, settle, life) for batch in batches)
    if any(is_mortgage(bond.terms) for bond in live):
        paired = zip(live, answers, strict=True)
        answers = chain(Analytics(a.accrued, reason=_NO_SPEED) if is_mortgage(b.terms) else a for b, a in paired)
    if len(live) == len(bonds):
        return list(answers)
    return [next(answers) if lives else Analytics(0.0, reason="redeemed by the day of settlement") for lives in alive]


class _Ways:
    """Every way in which some bonds can end, in rows. `final`, `call` and `workout` hold a row for each bond."""

    def __init__(self, bonds: Sequence[PricedBond], settle: date, life: LifeRules) -> None:
        ways, call_counts, workouts = zip(*[outlook(bond, settle, life) for bond in bonds], strict=True)
        counts, calls = np.fromiter(map(len, ways), np.int64), np.fromiter(call_counts, np.int64)
        self.redemptions: list[Redemption] = list(chain.from_iterable(ways))
        self.bond: Ints = np.arange(len(bonds)).repeat(counts)
        self._ends: Ints = counts.cumsum()
        self.final: Ints = self._ends - counts
        self.callable: Flags = calls > 0
        self.call: Ints = self.final + self.callable
        self.workout: Ints = self.final + np.fromiter(workouts, np.int64)
        self.open: Flags = np.arange(len(self.bond)) <= (self.final + calls)[self.bond]
        called = [n for n, bond in enumerate(bonds) if bond.call and bond.call in ways[n][1:]]
        self.open[self.final[called]] = False

    def rows(self, bond: int) -> range:
        return range(self.final[bond], self._ends[bond])

    def worst(self, yields: Floats) -> Ints:
        """The row with each bond's lowest yield among the ways open to its issuer; of equals, the first."""
        ranks = np.where(self.open, np.fmax(yields, -np.inf), np.inf)  # `fmax` puts NaN lowest.
        lowest = ranks <= np.minimum.reduceat(ranks, self.final)[self.bond] + _SAME_YIELD
        return np.minimum.reduceat(np.where(lowest, np.arange(len(ranks)), len(ranks)), self.final)


def _analysed(bonds: Sequence[PricedBond], settle: date, life: LifeRules) -> list[Analytics]:
    schedules, ways = Schedules(bonds, settle), _Ways(bonds, settle, life)
    accrued = np.where(np.fromiter([bond.accrues for bond in bonds], np.bool_), schedules.accrued(), 0.0)
    clean = np.fromiter([bond.price for bond in bonds], np.float64)
    flows, lives = _payments(bonds, settle, schedules, ways)
    solved = solve(flows, (clean + accrued)[ways.bond], schedules.frequency[ways.bond])
    answers = _answers(bonds, ways, solved, accrued, lives, _obstacles(bonds, (clean > 0) & (clean + accrued > 0)))
    for n in [n for n, bond in enumerate(bonds) if "bill" in bond.terms.features]:
        answers[n] = _as_bill(bonds[n], answers[n], settle)
    return answers


def _as_bill(bond: PricedBond, found: Analytics, settle: date) -> Analytics:
    """One that pays a coupon, or may be called, keeps a bond's figures."""
    if found.reason or found.yield_to_call is not None or bond.terms.coupon or not bond.terms.maturity:
        return found
    percent, years, modified, convexity = bill_yield(bond.terms, bond.price, settle, bond.terms.maturity)
    return found._replace(
        yield_to_maturity=percent, yield_to_worst=percent, yield_to_workout=percent, macaulay_duration=years,
        modified_duration=modified, convexity=convexity, duration_to_worst=modified,
    )  # fmt: skip


def _payments(bonds: Sequence[PricedBond], settle: date, schedules: Schedules, ways: _Ways) -> tuple[Flows, Floats]:
    """A stream and an average life for each way. A sinking bond is a bundle of bullets, one for each repayment."""
    parts, shares, sizes = list(ways.redemptions), [1.0] * len(ways.bond), np.ones(len(ways.bond), np.int64)
    sinks = {n: repayments(b.terms, b.amount, settle) for n, b in enumerate(bonds) if b.terms.sink_schedule}
    for n, repaid in reversed(sinks.items()):  # From the back, so that the rows still to split stay in place.
        for row in reversed(ways.rows(n)):
            pieces = bundle(parts[row], repaid)
            parts[row : row + 1], shares[row : row + 1] = zip(*pieces, strict=True)
            sizes[row] = len(pieces)
    weights = np.fromiter(shares, np.float64)
    rows, firsts = ways.bond.repeat(sizes), sizes.cumsum() - sizes
    ends = packed([day for day, _ in parts])
    amounts, times, counts = schedules.flows(rows, ends, np.fromiter([price for _, price in parts], np.float64))
    lives = np.add.reduceat(weights * days_between(schedules.settle[rows], ends), firsts) / DAYS_A_YEAR
    return Flows(amounts * weights.repeat(counts), times, np.add.reduceat(counts, firsts)), lives


def bundle(way: Redemption, repaid: list[tuple[date, float]]) -> list[tuple[Redemption, float]]:
    """Sinks up to the day of redemption are repaid at par, and the rest is redeemed."""
    if not repaid:
        return [(way, 1.0)]
    last = repaid[-1][0]
    sunk = [((day, PAR), share) for day, share in repaid if day < way[0] or day == way[0] != last]
    return [*sunk, (way, sum(share for _, share in repaid[len(sunk) :]))] if len(sunk) < len(repaid) else sunk


def _obstacles(bonds: Sequence[PricedBond], priced: Flags) -> dict[int, str]:
    """Why some bonds, by row, can have no yield at all."""
    reasons = dict.fromkeys(np.flatnonzero(~priced).tolist(), _UNPRICED)
    for n, bond in enumerate(bonds):
        if not bond.accrues:
            reasons[n] = "in default or trading flat, so its payments are unknown"
        elif bond.terms.coupon_type == "floating":
            reasons[n] = "floating coupons are not known in advance"
        elif bond.terms.inflation_lag and is_quoted_nominal(bond.terms):
            reasons[n] = "it is quoted in nominal terms, and its payments are not known"
    return reasons


def _answers(
    bonds: Sequence[PricedBond], ways: _Ways, solved: Solved, accrued: Floats, lives: Floats, reasons: dict[int, str]
) -> list[Analytics]:
    worst, workout = ways.worst(solved.yields), ways.workout
    clear = np.ones(len(bonds), np.bool_)
    clear[list(reasons)] = False
    found = clear[ways.bond]
    found &= (np.abs(solved.yields) <= _HIGHEST_YIELD) & np.isfinite(solved.convexity)
    perpetual = np.fromiter([bond.terms.maturity is None for bond in bonds], np.bool_)
    dated = np.ones(len(found), np.bool_)
    dated[ways.final[perpetual]] = False
    days = np.fromiter([day for day, _ in ways.redemptions], object, len(found))

    for n in np.flatnonzero(~(found[ways.final] & found[ways.call] & found[worst] & found[workout])).tolist():
        reasons.setdefault(n, f"no yield up to {_HIGHEST_YIELD:,.0f}% gives this price in the time left")
    for n in np.flatnonzero(perpetual).tolist():
        reasons.setdefault(n, "a perpetual has no maturity")
    columns = (
        accrued.tolist(),
        _known(solved.yields[ways.final], found[ways.final] & ~perpetual),
        _known(solved.yields[ways.call], found[ways.call] & ways.callable),
        _known(solved.yields[worst], found[worst]),
        *(_known(figures[workout], found[workout]) for figures in solved),
        _known(solved.modified[worst], found[worst]),
        _known(lives[workout], dated[workout]),
        _known(days[workout], dated[workout]),
        _known(days[worst], found[worst] & dated[worst]),
        map(reasons.get, range(len(bonds))),
    )
    # This is `Analytics._make` without a Python call for each bond.
    return list(map(tuple.__new__, repeat(Analytics), zip(*columns, strict=True)))


def _known(values: np.ndarray[Any, Any], known: Flags) -> list[Any]:
    """The values as a list, with None where they are not known."""
    listed: list[Any] = values.tolist()
    for n in (~known).nonzero()[0].tolist():
        listed[n] = None
    return listed
