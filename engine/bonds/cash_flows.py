"""Many bonds' remaining payments, laid end to end in arrays. Nothing here loops over coupon dates."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...events.models.terms import Terms
from ..calendar.months import month_of
from .accrual import Coupons, coupons
from .coupon_dates import keeps_its_day
from .day_arrays import DAY_COUNT_CODES, EVEN_MONTHS, Flags, Floats, Ints, Rolls, days_between, packed, unpacked, years
from .ex_dividend import days_ex_dividend
from .redemptions import PricedBond

_RATE_SET_BY_KIND = ("zero", "zero_to_full")
_SHORTEST_MONTH = 28
_TICKS_A_YEAR = 360 * 365 * 2**32  # under 2**63 in ten thousand years


class Flows(NamedTuple):
    """Payments in percent of par, with the years from settlement to each. A stream has `counts` of them in a row."""

    amounts: Floats
    times: Floats
    counts: Ints


class Schedules:
    """The coupon dates and rates of some bonds, and the period that each is in on the day of settlement."""

    def __init__(self, bonds: Sequence[PricedBond], settle: date) -> None:
        terms = [bond.terms for bond in bonds]
        self.settle = np.full(len(bonds), month_of(settle) * 32 + settle.day)
        self.frequency = np.fromiter([each.frequency for each in terms], np.int64)
        self._day_count = np.fromiter([DAY_COUNT_CODES[each.day_count] for each in terms], np.int64)
        self._day_counts_used: list[int] = np.bincount(self._day_count).nonzero()[0].tolist()
        self._rate = np.fromiter([float(each.coupon) for each in terms], np.float64)
        self._changes: list[tuple[int, date, float]] = []  # a bond's row, a day, and the rise in its rate
        self._start = packed([bond.terms.accrual_start or bond.issued for bond in bonds])
        self._read_dates(bonds)
        self._find_period(terms)
        self._level = self._find_level()

    def _read_dates(self, bonds: Sequence[PricedBond]) -> None:
        """Most bonds pay one rate on dates that roll back from maturity. `coupons` reads the others, one by one."""
        maturity = packed([bond.terms.maturity or bond.issued for bond in bonds])
        stated = {row: day for row, bond in enumerate(bonds) if (day := bond.terms.first_coupon)}
        rolls = Rolls.through(maturity, 12 // self.frequency)
        first = rolls.nth(rolls.number(self._start) + 1)
        if stated:
            first[list(stated)] = packed(stated.values())
        usual = (rolls.nth(rolls.number(first)) == first) & (self._start < first) & (first <= maturity)
        usual[_not_plain(bonds)] = False
        self._first, self._rolls = first, rolls
        self._first_rolls = Rolls(*(column.copy() for column in rolls))
        if rows := np.flatnonzero(~usual).tolist():
            self._read_unusual(rows, [coupons(bonds[n].terms, bonds[n].issued, bonds[n].steps) for n in rows])

    def _read_unusual(self, rows: list[int], paying: list[Coupons]) -> None:
        days = packed([day for each in paying for day in (each.dates.accrual_start, each.dates.first_coupon)])
        self._start[rows], self._first[rows] = days[::2], days[1::2]
        for row, each in zip(rows, paying, strict=True):
            for rolls, roll in ((self._rolls, each.dates.roll), (self._first_rolls, each.dates.first_roll)):
                rolls.month[row], rolls.day[row] = roll.month, roll.day
            self._rate[row] = each.rates[0]
            self._changes += [(row, day, each.rates[n + 1] - each.rates[n]) for n, day in enumerate(each.changes)]

    def _find_period(self, terms: Sequence[Terms]) -> None:
        in_first = self.settle < self._first
        last = self._rolls.number(np.maximum(self.settle, self._first))
        self._next_number = last + ~in_first
        self._opens = np.where(in_first, self._start, np.maximum(self._rolls.nth(last), self._first))
        self._closes = np.where(in_first, self._first, self._rolls.nth(last + 1))
        ex_dividend_days = np.zeros(len(terms), np.int64)
        for row in [row for row, each in enumerate(terms) if each.ex_dividend_days]:
            coupon, each = unpacked(int(self._closes[row])), terms[row]
            ex_dividend_days[row] = days_ex_dividend(coupon, each.ex_dividend_days, each.ex_dividend_calendar)
        self._ex_dividend: Flags = (days_between(self.settle, self._closes) <= ex_dividend_days) & (
            self._opens <= self.settle
        )

    def _find_level(self) -> Flags:
        """The bonds whose whole periods to come are all of one length, and pay one rate."""
        level: Flags = EVEN_MONTHS[self._day_count] & (self._rolls.day < _SHORTEST_MONTH)
        level &= self._rolls.nth(self._next_number) == self._closes
        level[[row for row, _, _ in self._changes]] = False
        return level

    def accrued(self) -> Floats:
        """Each bond's accrued interest; ex-dividend, minus the interest still to run."""
        start = np.where(self._ex_dividend, self.settle, self._opens)
        end = np.where(self._ex_dividend, self._closes, np.maximum(self.settle, start))
        interest, _ = self._interest(np.arange(len(start)), start, end)
        return np.where(self._ex_dividend, 0.0 - interest, interest)

    def flows(self, bonds: Ints, ends: Ints, prices: Floats) -> Flows:
        """A stream for each of these rows, in ascending order: what the bond pays if redeemed on a day at a price."""
        number = self._next_number[bonds]
        counts = np.where(ends <= self._closes[bonds], 1, self._rolls.at(bonds).number(ends - 1) + 2 - number)
        firsts = counts.cumsum() - counts
        lasts = firsts + counts - 1

        # Most periods are an even share of a year at one rate, so only the others need dates.
        share, dated = 1 / self.frequency[bonds], (~self._level[bonds]).repeat(counts)
        amounts, spans = (self._rate[bonds] * share).repeat(counts), share.repeat(counts)
        dated[firsts] = dated[lasts] = True
        places = dated.nonzero()[0]
        streams = np.arange(len(bonds)).repeat(np.where(self._level[bonds], np.minimum(counts, 2), counts))
        paying = bonds[streams]
        opens, closes = self._period(paying, places - firsts[streams])
        amounts[places], spans[places] = self._interest(paying, opens, np.minimum(closes, ends[streams]))

        if (sold := self._ex_dividend[bonds].nonzero()[0]).size:  # The seller keeps that coupon.
            rows = bonds[sold]
            amounts[firsts[sold]] -= self._interest(rows, self._opens[rows], self._closes[rows])[0]
        amounts[lasts] += prices
        # What is left of a period is the whole less what has accrued: under 30/360 a direct count can differ by a day.
        spans[firsts] -= self._years(bonds, self._opens[bonds], self.settle[bonds])
        return Flows(amounts, _running_totals(spans, firsts, counts), counts)

    def days_to_payments(self, bonds: Ints, ends: Ints, counts: Ints) -> Ints:
        """The calendar days from settlement to each payment that `flows` gives."""
        rows = bonds.repeat(counts)
        _, closes = self._period(rows, _counting(np.zeros_like(counts), counts))
        return days_between(self.settle[rows], np.minimum(closes, ends.repeat(counts)))

    def _period(self, rows: Ints, ahead: Ints) -> tuple[Ints, Ints]:
        """The days that open and close the period that is so many after the current one."""
        rolls, number, next_coupon = self._rolls.at(rows), self._next_number[rows] + ahead, self._closes[rows]
        opens = np.where(ahead, np.maximum(rolls.nth(number - 1), next_coupon), self._opens[rows])
        return opens, np.where(ahead, rolls.nth(number), next_coupon)

    def _interest(self, rows: Ints, start: Ints, end: Ints) -> tuple[Floats, Floats]:
        """The interest and the years between two days of one period. `rows` ascend."""
        spans = self._years(rows, start, end)
        interest = self._rate[rows] * spans
        if self._changes:
            bonds, days, rises = self._change_columns
            firsts = rows.searchsorted(bonds)
            counts = rows.searchsorted(bonds, "right") - firsts
            periods = _counting(firsts, counts)
            since = np.minimum(np.maximum(days.repeat(counts), start[periods]), end[periods])
            after = spans[periods] - self._years(rows[periods], start[periods], since)
            np.add.at(interest, periods, rises.repeat(counts) * after)
        return np.maximum(interest, 0.0), spans

    @cached_property
    def _change_columns(self) -> tuple[Ints, Ints, Floats]:
        bonds, days, rises = zip(*self._changes, strict=True)
        return np.array(bonds), packed(days), np.array(rises)

    def _years(self, rows: Ints, start: Ints, end: Ints) -> Floats:
        spans = np.empty(len(rows))
        for code in self._day_counts_used:
            some = np.flatnonzero(self._day_count[rows] == code) if len(self._day_counts_used) > 1 else slice(None)
            rolls = self._rolls_from(rows[some], start[some]) if code == DAY_COUNT_CODES["ACT/ACT"] else None
            spans[some] = years(code, start[some], end[some], rolls)
        return spans

    def _rolls_from(self, rows: Ints, start: Ints) -> Rolls:
        """The rolls that give the notional periods of spans that start on these days."""
        early, pairs = start < self._first[rows], zip(self._first_rolls.at(rows), self._rolls.at(rows), strict=True)
        return Rolls(*(np.where(early, first, later) for first, later in pairs))


def _not_plain(bonds: Sequence[PricedBond]) -> list[int]:
    """The rows of the bonds that do not simply pay one rate until maturity."""
    return [
        row
        for row, bond in enumerate(bonds)
        if (terms := bond.terms).maturity is None
        or bond.steps
        or terms.coupon_schedule
        or terms.coupon_type in _RATE_SET_BY_KIND
        or "coupons_at_maturity" in terms.features
        or keeps_its_day(terms)
    ]


def _counting(starts: Ints, counts: Ints) -> Ints:
    """So many whole numbers from each start, end to end."""
    offsets: Ints = starts + counts - counts.cumsum()
    return np.arange(int(counts.sum())) + offsets.repeat(counts)


def _running_totals(spans: Floats, firsts: Ints, counts: Ints) -> Floats:
    """Each stream's running total, summed in whole ticks so that no bond's rounding depends on the bonds before it."""
    ticks = np.rint(spans * _TICKS_A_YEAR).astype(np.int64)
    totals = ticks.cumsum()  # This may wrap around, which leaves its differences exact.
    times: Floats = (totals - (totals[firsts] - ticks[firsts]).repeat(counts)) / _TICKS_A_YEAR
    return times
