"""A few government markets under real countries' codes. Their bonds, ratings and figures are all invented."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from random import Random
from typing import NamedTuple

import numpy as np

from ....engine.calendar.months import add_months, first_day, month_of
from ..economy import Days, Economy, Floats
from ..timeline import Timeline

_BILLION = 10**9
_DAYS_A_YEAR = 365.25
#: What a yield gains from no time to run to thirty years, and what a real yield is below a nominal one, in points.
_SLOPE, _BREAKEVEN = 1.2, 2.0


class Sovereign(NamedTuple):
    """`billions` is a bond's usual size, and `spread` the points over its currency's yield, by year."""

    country: str
    currency: str
    frequency: int
    billions: int
    spread: Mapping[float, float]
    inflation_series: str | None = None
    has_bills: bool = False

    @property
    def ticker(self) -> str:
        return f"{self.country} GOVT"


SOVEREIGNS = (
    Sovereign("US", "USD", 2, 90, {2010: 0}, "CPI-U", has_bills=True),
    Sovereign("GB", "GBP", 2, 30, {2010: 0}, "RPI"),
    Sovereign("DE", "EUR", 1, 28, {2010: 0}),
    Sovereign("PT", "EUR", 1, 14, {2010: 0.6, 2011: 3.5, 2012.1: 10, 2013.3: 4, 2015: 1.7, 2019: 0.9}),
)


@dataclass(frozen=True, slots=True)
class SovereignBond:
    """`kind` is the word in its name: `GOVT`, `LINKER`, `BILL`, or for a strip `PRINCIPAL` or `COUPON`."""

    sovereign: Sovereign
    kind: str
    issued: date
    ends: date
    coupon: float
    amount: int

    @property
    def id(self) -> str:
        return f"{self.sovereign.country}-{self.kind}-{self.ends:%Y-%m}"

    def bids(self, economy: Economy, days: Days) -> Floats:
        """Clean prices, which are real for a linker."""
        years = (self.ends.toordinal() - days) / _DAYS_A_YEAR
        rate = yields(self.sovereign, economy, days, years, real=self.kind == "LINKER") / 100
        rate = np.where(np.abs(rate) < 1e-6, 1e-6, rate)
        discount = (1 + rate / self.sovereign.frequency) ** (-years * self.sovereign.frequency)
        return 100 * discount + self.coupon * (1 - discount) / rate


def yields(sovereign: Sovereign, economy: Economy, days: Days, years: Floats, *, real: bool = False) -> Floats:
    """In percent a year: the deposit rate at the short end, and the government yield from five years on."""
    at, long = days - economy.origin, np.minimum(years / 5, 1)
    base = (1 - long) * economy.deposit[sovereign.currency][at] + long * economy.government[sovereign.currency][at]
    when = 2000 + (days - date(2000, 1, 1).toordinal()) / _DAYS_A_YEAR
    spread = np.interp(when, list(sovereign.spread), list(sovereign.spread.values()))
    nominal: Floats = base + spread + _SLOPE * years / 30
    return nominal - _BREAKEVEN if real else nominal


def simulate_sovereign_bonds(economy: Economy, timeline: Timeline, rng: Random) -> list[SovereignBond]:
    """Each market opens with a ladder of bonds, and sells more every year. No two of a kind mature in one month."""
    return [
        _bond(sovereign, kind, issued, months, economy, rng)
        for sovereign in SOVEREIGNS
        for kind, issued, months in _sales(sovereign, timeline)
    ]


def strips_of(bonds: Sequence[SovereignBond]) -> list[SovereignBond]:
    """A twentieth of every second 10-year Treasury. A coupon strip is made with the first that pays on its day."""
    tens = [b for b in bonds if b.id.startswith("US-GOVT") and b.ends.month == 2 and b.ends.year - b.issued.year == 10]
    strips: dict[str, SovereignBond] = {}
    for bond in tens[::2]:
        par = bond.amount // 20
        parts = [replace(bond, kind="PRINCIPAL", coupon=0, amount=par)]
        for ends in (add_months(bond.ends, -6 * back) for back in range(20)):
            parts.append(replace(bond, kind="COUPON", ends=ends, coupon=0, amount=round(par * bond.coupon / 200)))
        strips |= {part.id: part for part in parts if part.id not in strips}
    return list(strips.values())


def _sales(sovereign: Sovereign, timeline: Timeline) -> Iterator[tuple[str, date, int]]:
    """The kind, the day and the term in months."""
    opening = timeline.business_days[timeline.months[0]][0]
    yield from (("GOVT", opening, 12 * years) for years in (2, 3, 5, 7, 9, 20, 30))
    for month in timeline.months:
        day = next(day for day in timeline.business_days[month] if day.day >= 15)
        if month % 12 in (1, 7):
            yield "GOVT", day, 120 if month % 12 == 1 else 60
        if sovereign.inflation_series and month % 24 == 3:
            yield "LINKER", day, 120
        if sovereign.has_bills and month % 3 == 0:
            yield "BILL", day, 6


def _bond(sovereign: Sovereign, kind: str, issued: date, months: int, economy: Economy, rng: Random) -> SovereignBond:
    [rate] = yields(sovereign, economy, np.array([issued.toordinal()]), np.array([months / 12]), real=kind == "LINKER")
    coupon = 0 if kind == "BILL" else max(round(float(rate) * 8), 1) / 8
    amount = round(sovereign.billions * rng.uniform(0.8, 1.2)) * _BILLION
    return SovereignBond(sovereign, kind, issued, first_day(month_of(issued) + months).replace(day=15), coupon, amount)
