"""How long before a coupon a buyer no longer gets it."""

from datetime import date, timedelta
from functools import cache
from typing import cast

from ..calendar.business_days import FIRST_MONTH, LAST_MONTH, Market, is_business_day
from ..calendar.months import month_of


@cache
def days_ex_dividend(coupon: date, days: int, calendar: str | None) -> int:
    """The most calendar days from a settlement to a coupon that the seller keeps.

    With a calendar, `days` are business days back to the ex-dividend date. Trades made on that date settle after it
    and are the first without the coupon, so a settlement on the date itself still has it.
    """
    if calendar is None:
        return days
    day = coupon
    while days:
        day -= timedelta(days=1)
        covered = FIRST_MONTH <= month_of(day) <= LAST_MONTH
        days -= is_business_day(day, cast(Market, calendar)) if covered else day.weekday() < 5
    return (coupon - day).days - 1
