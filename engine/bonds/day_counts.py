"""The part of a year between two dates, by each day count."""

from calendar import isleap
from collections.abc import Callable, Mapping
from datetime import date

from ...events.models.terms import DayCount
from .coupon_dates import Roll

#: Years from a start to an end no earlier. Only ACT/ACT reads the roll.
YearFraction = Callable[[date, date, Roll], float]

IN_MONTHS_OF_THIRTY: tuple[DayCount, ...] = ("30/360", "30E/360")


def _thirty_360_us(start: date, end: date, _: Roll) -> float:
    """Months of 30 days. A start at the end of February is the 30th, and so then is an end there."""
    first, last = start.day, end.day
    if first >= 28:
        if _ends_february(start):
            first, last = 30, 30 if _ends_february(end) else last
        if first >= 30:
            first, last = 30, min(last, 30)
    return (360 * (end.year - start.year) + 30 * (end.month - start.month) + last - first) / 360


def _thirty_e_360(start: date, end: date, _: Roll) -> float:
    """Months of 30 days. Any 31st is the 30th; February is left as it is."""
    days = min(end.day, 30) - min(start.day, 30)
    return (360 * (end.year - start.year) + 30 * (end.month - start.month) + days) / 360


def _actual_actual_icma(start: date, end: date, roll: Roll) -> float:
    """Each day is an equal share of the regular period that it falls in, be that period real or notional."""
    opens, closes = roll.around(start)
    periods = 0.0
    while end > closes:
        periods += (closes - start) / (closes - opens)
        start = closes
        opens, closes = roll.around(start)
    return (periods + (end - start).days / (closes - opens).days) * roll.months_apart / 12


def _actual_360(start: date, end: date, _: Roll) -> float:
    return (end - start).days / 360


def _actual_365_fixed(start: date, end: date, _: Roll) -> float:
    return (end - start).days / 365


def _ends_february(day: date) -> bool:
    return day.month == 2 and day.day == 28 + isleap(day.year)


YEAR_FRACTIONS: Mapping[DayCount, YearFraction] = {
    "30/360": _thirty_360_us,
    "30E/360": _thirty_e_360,
    "ACT/ACT": _actual_actual_icma,
    "ACT/360": _actual_360,
    "ACT/365": _actual_365_fixed,
}
