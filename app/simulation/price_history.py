"""Which bonds are priced on which days, within the budget, and the columns that hold those prices."""

from collections.abc import Sequence
from datetime import date
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ...engine.calendar.months import month_of
from ...events.codes.ratings import WORST_INVESTMENT_GRADE
from ...events.records.prices import PRICE_DECIMALS, PriceColumns
from .bonds import Bond
from .economy import Days, Economy, Floats
from .issuers import Issuer
from .pricing import bid_ask_gaps, bids
from .spreads import spreads
from .timeline import Timeline

Flags = NDArray[np.bool_]
#: Each issuer with its bonds.
Debts = Sequence[tuple[Issuer, list[Bond]]]

UNITS_PER_THOUSANDTH = 10 ** (PRICE_DECIMALS - 3)
_FIRST_YEAR_PRICED_DAILY = 2020
#: A fallen angel is priced daily from before its fall, and a rising star until it has left the indices.
_MARGIN_MONTHS = 2
#: Between the bid and the ask of a government bond, in thousandths of a point.
_SOVEREIGN_GAP = 30


class OffTheCurve(Protocol):
    """A bond whose prices follow from the economy alone."""

    @property
    def id(self) -> str: ...
    @property
    def issued(self) -> date: ...
    @property
    def ends(self) -> date: ...
    def bids(self, economy: Economy, days: Days) -> Floats: ...


class _Grid:
    """The business days as arrays: each one's ordinal, its month's place in the timeline, and whether it is T."""

    def __init__(self, timeline: Timeline) -> None:
        days = [day for month in timeline.months for day in timeline.business_days[month]]
        self.months = timeline.months
        self.day = np.array([day.toordinal() for day in days])
        self.month = np.array([month_of(day) - self.months.start for day in days])
        self.is_month_end: Flags = np.append(np.diff(self.month) > 0, True)

    def life(self, bond: Bond | OffTheCurve) -> slice:
        """The days on which a bond is live."""
        return slice(*self.day.searchsorted((bond.issued.toordinal(), bond.ends.toordinal())))

    def near_high_yield(self, issuer: Issuer, debt_type: str) -> Flags:
        """The days within a few months of one on which any agency rates this debt high yield."""
        flags = np.zeros(len(self.months), dtype=bool)
        until: dict[str, date] = {}
        for day, agency, score in reversed(issuer.actions):
            if score and score + (debt_type == "subordinated") > WORST_INVESTMENT_GRADE:
                first, last = (month_of(edge) - self.months.start for edge in (day, until.get(agency, date.max)))
                flags[max(first - _MARGIN_MONTHS, 0) : last + _MARGIN_MONTHS + 1] = True
            until[agency] = day
        return flags.take(self.month)

    def wanted_daily(self, issuer: Issuer, bonds: list[Bond]) -> dict[str, Flags]:
        """By debt type, the days besides month ends that deserve a price."""
        debt_types = {bond.terms["debt_type"] for bond in bonds}
        return {debt_type: self.near_high_yield(issuer, debt_type) & ~self.is_month_end for debt_type in debt_types}


def price_columns(
    debts: Debts, sovereigns: Sequence[OffTheCurve], economy: Economy, timeline: Timeline, budget: int, seed: int
) -> PriceColumns:
    """Every price, by day and then in the order of the bonds, to three decimals."""
    grid = _Grid(timeline)
    affordable = _affordable_days(debts, grid, budget)
    # NumPy promises that this generator, unlike its newer ones, gives the same stream in every release.
    noise = np.random.RandomState(seed % 2**32)
    names: list[str] = []
    rows = [np.empty((4, 0), dtype=np.int32)]
    for issuer, bonds in debts:
        spread = spreads(issuer.credit, economy, grid.day)
        priced = {
            kind: daily & affordable | grid.is_month_end for kind, daily in grid.wanted_daily(issuer, bonds).items()
        }
        for bond in bonds:
            life = grid.life(bond)
            at = np.flatnonzero(priced[bond.terms["debt_type"]][life]) + life.start
            price = bids(bond, issuer.credit, economy, grid.day[at], spread[at], noise.standard_normal(len(at)))
            bid, gap = np.rint(1000 * price), np.rint(1000 * bid_ask_gaps(spread[at]))
            rows.append(np.array([at, np.full(len(at), len(names)), bid, bid + gap], dtype=np.int32))
            names.append(bond.id)
    days = grid.is_month_end | ((grid.month + grid.months.start) // 12 == _FIRST_YEAR_PRICED_DAILY)
    for sovereign in sovereigns:
        life = grid.life(sovereign)
        at = np.flatnonzero(days[life]) + life.start
        bid = np.rint(1000 * sovereign.bids(economy, grid.day[at]))
        rows.append(np.array([at, np.full(len(at), len(names)), bid, bid + _SOVEREIGN_GAP], dtype=np.int32))
        names.append(sovereign.id)
    table = np.concatenate(rows, axis=1)
    rows.clear()
    return _by_day(table, names, grid)


def _affordable_days(debts: Debts, grid: _Grid, budget: int) -> Flags:
    """The days of the whole months that the budget can price daily: 2020's, then the latest, working back."""
    live, wanted = np.zeros(len(grid.day), dtype=np.int64), np.zeros(len(grid.day), dtype=np.int64)
    for issuer, bonds in debts:
        daily = grid.wanted_daily(issuer, bonds)
        for bond in bonds:
            life = grid.life(bond)
            live[life] += 1
            wanted[life] += daily[bond.terms["debt_type"]][life]
    months = sorted(
        grid.months, key=lambda month: (0, month) if month // 12 == _FIRST_YEAR_PRICED_DAILY else (1, -month)
    )
    order = np.array(months) - grid.months.start
    spent = live[grid.is_month_end].sum() + np.bincount(grid.month, wanted)[order].cumsum()
    return np.isin(grid.month, order[spent <= budget])


def _by_day(table: NDArray[np.int32], names: list[str], grid: _Grid) -> PriceColumns:
    """Columns from rows of day, bond, bid and ask. On 16 bits a stable sort is a radix sort, and linear."""
    at, bond, bid, ask = table
    order = at.astype(np.uint16).argsort(kind="stable")
    return PriceColumns(
        bonds=names,
        sources=["simulated"],
        day=grid.day.astype(np.int32)[at[order]],
        bond=bond[order],
        bid=bid[order].astype(np.int64) * UNITS_PER_THOUSANDTH,
        ask=ask[order].astype(np.int64) * UNITS_PER_THOUSANDTH,
        source=np.zeros(len(order), dtype=np.int32),
        line=np.arange(2, len(order) + 2, dtype=np.int64),
    )
