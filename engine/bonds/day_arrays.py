"""Rolls and day counts over arrays. They give what `coupon_dates` and `day_counts` give for one bond.

A day is packed as 32 x its month + its day of the month, so that days compare as numbers and come apart cheaply.
"""

from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from ...events.models.terms import DayCount
from .coupon_dates import MONTH_END
from .day_counts import IN_MONTHS_OF_THIRTY

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

DAY_COUNT_CODES: dict[DayCount, int] = {name: code for code, name in enumerate(get_args(DayCount))}
#: By code, whether a day count has months of thirty days.
EVEN_MONTHS: Flags = np.array([name in IN_MONTHS_OF_THIRTY for name in DAY_COUNT_CODES])
_MONTHS_A_CYCLE, _DAYS_A_CYCLE = 4_800, 146_097  # The calendar repeats every 400 years.


def packed(days: Iterable[date]) -> Ints:
    """Dates as packed days."""
    ordinals = np.fromiter(map(date.toordinal, days), np.int64)
    firsts, _ = _months()
    # Months are so nearly even that this guess is right, or one short.
    months = (ordinals - firsts[0] - 2) * _MONTHS_A_CYCLE // _DAYS_A_CYCLE
    months += firsts[months + 1] <= ordinals
    numbers: Ints = months * 32 + ordinals - firsts[months] + 1
    return numbers


def unpacked(day: int) -> date:
    """A packed day as a date."""
    year, month = divmod(day >> 5, 12)
    return date(year, month + 1, day & 31)


def days_between(start: Ints, end: Ints) -> Ints:
    """Calendar days."""
    firsts, _ = _months()
    days: Ints = firsts[end >> 5] - firsts[start >> 5] + (end & 31) - (start & 31)
    return days


class Rolls(NamedTuple):
    """Many of `Roll`. Each numbers its regular dates from 0, in `month`."""

    month: Ints
    day: Ints
    months_apart: Ints

    @classmethod
    def through(cls, days: Ints, months_apart: Ints) -> "Rolls":
        """The rolls that hold these days. A month's last day rolls from month end to month end."""
        return cls(days >> 5, np.where(_ends_month(days), MONTH_END, days & 31), months_apart)

    def at(self, rows: Ints) -> "Rolls":
        return Rolls(self.month[rows], self.day[rows], self.months_apart[rows])

    def nth(self, number: Ints) -> Ints:
        """The regular date with a number."""
        month = self.month + number * self.months_apart
        days: Ints = month * 32 + np.minimum(self.day, _months()[1][month])
        return days

    def number(self, days: Ints) -> Ints:
        """The number of the last regular date on or before a day."""
        near = ((days >> 5) - self.month) // self.months_apart
        return near - (self.nth(near) > days)


def years(day_count: int, start: Ints, end: Ints, rolls: Rolls | None) -> Floats:
    """The years between days by one day count, negative if the end is earlier. Only ACT/ACT needs the rolls."""
    if day_count == DAY_COUNT_CODES["30/360"]:
        return _thirty_360_us(start, end)
    if day_count == DAY_COUNT_CODES["30E/360"]:
        return _thirty(start, end, np.minimum(start & 31, 30), np.minimum(end & 31, 30))
    if rolls is not None:
        (first, gone), (last, reached) = _place(start, rolls), _place(end, rolls)
        return (last - first + (reached - gone)) * rolls.months_apart / 12
    return days_between(start, end) / (360 if day_count == DAY_COUNT_CODES["ACT/360"] else 365)


def _thirty_360_us(start: Ints, end: Ints) -> Floats:
    first, last = start & 31, end & 31
    late = (first >= 28).nonzero()[0]
    if (february := late[_ends_february(start[late])]).size:
        first[february] = 30
        last[february[_ends_february(end[february])]] = 30
    late = late[first[late] >= 30]
    first[late], last[late] = 30, np.minimum(last[late], 30)
    return _thirty(start, end, first, last)


def _thirty(start: Ints, end: Ints, first: Ints, last: Ints) -> Floats:
    days: Ints = 30 * ((end >> 5) - (start >> 5)) + last - first
    return days / 360


def _place(days: Ints, rolls: Rolls) -> tuple[Ints, Floats]:
    """The regular period that a day is in, and the part of it that has gone."""
    number = rolls.number(days)
    opens = rolls.nth(number)
    return number, days_between(opens, days) / days_between(opens, rolls.nth(number + 1))


def _ends_month(days: Ints) -> Flags:
    lengths: Ints = _months()[1][days >> 5]
    return days & 31 >= lengths


def _ends_february(days: Ints) -> Flags:
    in_february: Flags = (days >> 5) % 12 == 1
    return in_february & _ends_month(days)


@cache
def _months() -> tuple[Ints, Ints]:
    """Each month's first day as an ordinal, and its length."""
    months = np.datetime64("0000-01") + np.arange(12 * (date.max.year + 3))
    firsts = months.astype("datetime64[D]").astype(np.int64) + date(1970, 1, 1).toordinal()
    return firsts, np.diff(firsts)
