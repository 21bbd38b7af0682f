"""The days on which an index is calculated, and the dates that each one's values rest on."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from ..calendar.business_days import is_business_day, last_business_day
from ..calendar.local_markets import Calendar, last_weekday
from ..calendar.months import Month, first_day, month_end
from ..profile.weights import settlement
from ..rulebook.tables.rules import Rules

_DAY = timedelta(days=1)
_FRIDAY, _MONDAY = 4, 0


class Close(NamedTuple):
    """One calculation: it knows what is public on `day` and has taken effect by `through`.

    Prices and exchange rates are the last up to `priced`, which is never past the month's last business day, so that
    a month closes on the prices that the next one is weighted with. Interest accrues to `settle`.
    """

    day: date
    through: date
    priced: date
    settle: date


def closes(month: Month, rules: Rules) -> list[Close]:
    """A month's calculations, in order. The last settles at month end, so that the month is a calendar month."""
    end, last = month_end(month), last_business_day(month)
    if rules.returns.local_holidays:
        last = last_weekday(month)
    days = [first_day(month) + n * _DAY for n in range(end.day)]
    settles_at_month_end = last
    match rules.returns.days:
        case "business_days":
            days = [day for day in days if is_business_day(day) or day == last]
        case "business_days_and_month_end":
            days, settles_at_month_end = [*filter(is_business_day, days[:-1]), end], end
        case "weekdays_and_month_end":
            days, settles_at_month_end = [day for day in days if day.weekday() <= _FRIDAY or day == end], end
        case "weekdays":
            days = [day for day in days if day.weekday() <= _FRIDAY and not _is_christmas_or_new_year(day)]
    lag = _DAY if rules.weights.settlement == "next_day" else timedelta()
    throughs = [end if day >= settles_at_month_end else day for day in days]
    return [Close(day, through, min(day, last), through + lag) for day, through in zip(days, throughs, strict=True)]


def in_market(month: Sequence[Close], calendar: Calendar) -> list[Close]:
    """A month's closes for one market, which settles at month end from its own last business day."""
    end = month[-1]
    last = calendar.price_day(end.priced)
    return [each._replace(through=end.through, settle=end.settle) if each.day >= last else each for each in month]


def rebalancing(month: Month, day: date, rules: Rules) -> Close:
    """The close at which a month's weights are set, on the news and prices of a day."""
    return Close(day, month_end(month), day, settlement(month, rules.weights))


def last_trading_day(day: date, rules: Rules | None = None) -> date:
    """The day itself or, if the market is closed, the last on which it was open. An older price is stale.

    Where each bond follows its own market, any weekday may bring prices.
    """
    if rules and rules.returns.local_holidays:
        return day - max(day.weekday() - _FRIDAY, 0) * _DAY
    while not is_business_day(day):
        day -= _DAY
    return day


def _is_christmas_or_new_year(day: date) -> bool:
    """As the US bond market observes them: New Year's Day on a Saturday does not close the old year's last day."""
    moved = {_MONDAY: [(12, 26), (1, 2)], _FRIDAY: [(12, 24)]}.get(day.weekday(), [])
    return (day.month, day.day) in [(12, 25), (1, 1), *moved]
