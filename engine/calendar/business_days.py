"""Business days in several markets, and the dates of a rebalance. Holidays come from the table beside this file."""

from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import Literal

from ...events.errors import UsageError
from .months import Month, month_end, month_of, month_text

#: The US bond market (SIFMA), London, the euro's TARGET system, Tokyo, Sydney, Toronto and Zurich.
Market = Literal["us", "uk", "target", "japan", "australia", "canada", "switzerland"]
#: The markets that a fixing date waits for.
MARKETS: tuple[Market, ...] = ("us", "uk", "target", "japan", "australia")

FIRST_MONTH: Month = month_of(date(1990, 1, 1))
LAST_MONTH: Month = month_of(date(2060, 12, 1))

_DAYS_AFTER_FIXING = 4
_DAY = timedelta(days=1)


def is_business_day(day: date, market: Market = "us") -> bool:
    """Whether the market is open. A day on which it closes early is a business day."""
    _require_covered(month_of(day))
    return day.weekday() < 5 and day not in holidays_of(market)


def shift(day: date, n: int, market: Market = "us") -> date:
    """The nth business day after `day`, or before it if n is negative. A shift of 0 is `day`, open or not."""
    _require_covered(month_of(day))
    step = _DAY if n > 0 else -_DAY
    for _ in range(abs(n)):
        day += step
        while not is_business_day(day, market):
            day += step
    return day


@cache
def last_business_day(month: Month) -> date:
    """T: the month's last business day in the US bond market."""
    return _business_day_from_end(month, 1, "us")


@cache
def fixing_date(month: Month) -> date:
    """FTSE's fixing date: the latest US business day that leaves each market four business days in the month."""
    return shift(min(_business_day_from_end(month, _DAYS_AFTER_FIXING, market) for market in MARKETS), -1)


def holidays_version() -> int:
    """The version of the holiday table. Answers cached under another version are stale."""
    return int(_table()["version"][0])


def _business_day_from_end(month: Month, n: int, market: Market) -> date:
    """The month's nth business day, counting back from its last, which is 1."""
    _require_covered(month)
    end = month_end(month)
    return shift(end, 1 - n if is_business_day(end, market) else -n, market)


def _require_covered(month: Month) -> None:
    if not FIRST_MONTH <= month <= LAST_MONTH:
        raise UsageError(
            f"{month_text(month)} is outside the business-day calendars, "
            f"which run from {month_text(FIRST_MONTH)} to {month_text(LAST_MONTH)}."
        )


@cache
def holidays_of(market: Market) -> frozenset[date]:
    """The weekdays on which a market is closed."""
    years = map(str.split, _table()[market])
    return frozenset(date.fromisoformat(f"{year}-{day}") for year, *days in years for day in days)


@cache
def _table() -> dict[str, list[str]]:
    """The table's lines, grouped by their first word, which is taken off."""
    table: dict[str, list[str]] = {}
    for line in Path(__file__).with_name("holidays.txt").read_text(encoding="ascii").splitlines():
        word, _, rest = line.partition(" ")
        table.setdefault(word, []).append(rest)
    return table
