"""The calendar of each currency's government bond market. The table beside this file is read when first needed.

An index is calculated from Monday to Friday, so a market that trades on Sundays is never open on one here.
"""

from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .business_days import Market, holidays_of
from .months import Month, month_end

#: The markets whose holidays are in the main table.
_MAIN: dict[str, Market] = {
    "AUD": "australia", "CAD": "canada", "CHF": "switzerland", "GBP": "uk", "JPY": "japan", "USD": "us",
}  # fmt: skip
_THURSDAY, _FRIDAY = 3, 4
#: The weekdays that are part of a market's weekend, each with the day from which it no longer is.
_WEEKENDS = {
    "BDT": {_FRIDAY: date.max},
    "EGP": {_FRIDAY: date.max},
    "ILS": {_FRIDAY: date(2026, 1, 5)},
    "SAR": {_THURSDAY: date(2013, 6, 29), _FRIDAY: date.max},
}
_DAY = timedelta(days=1)


class Calendar(NamedTuple):
    """One market's days. It is `assumed` if it rests on the country's public holidays, or on weekends alone."""

    currency: str
    assumed: bool
    holidays: frozenset[date]
    #: The holidays of every year, as (month, day).
    yearly: frozenset[tuple[int, int]] = frozenset()

    def is_open(self, day: date) -> bool:
        weekend = day.weekday() > _FRIDAY or day < _WEEKENDS.get(self.currency, {}).get(day.weekday(), date.min)
        return not (weekend or day in self.holidays or (day.month, day.day) in self.yearly)

    def last_open(self, day: date) -> date:
        """The day itself or, if the market is closed, the last on which it was open."""
        while not self.is_open(day):
            day -= _DAY
        return day

    def shift(self, day: date, n: int) -> date:
        """The nth business day after `day`, or before it if n is negative."""
        step = _DAY if n > 0 else -_DAY
        for _ in range(abs(n)):
            day += step
            while not self.is_open(day):
                day += step
        return day

    def price_day(self, day: date) -> date:
        """The last day whose price counts on a day. An assumed holiday sets no price aside."""
        return _last_weekday(day) if self.assumed else self.last_open(day)


@cache
def calendar_of(currency: str) -> Calendar:
    """The calendar of the bonds in a currency. The euro's countries share one."""
    if currency in _MAIN:
        return Calendar(currency, False, holidays_of(_MAIN[currency]))
    lines = [line.split()[1:] for line in _lines() if line.startswith(f"{currency} ")]
    if not lines:
        return Calendar(currency, True, frozenset())
    (standing, *yearly), *years = lines
    holidays = frozenset(date(int(year), int(day[:2]), int(day[2:])) for year, *days in years for day in days)
    return Calendar(currency, standing == "assumed", holidays, frozenset((int(d[:2]), int(d[2:])) for d in yearly))


def last_weekday(month: Month) -> date:
    """The last day of a month on which any market can close it."""
    return _last_weekday(month_end(month))


def _last_weekday(day: date) -> date:
    return day - max(day.weekday() - _FRIDAY, 0) * _DAY


@cache
def _lines() -> list[str]:
    return Path(__file__).with_name("local_holidays.txt").read_text(encoding="ascii").splitlines()
