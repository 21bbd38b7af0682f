"""The days on which an index is calculated, and the dates that each one's values rest on."""

from datetime import date, timedelta
from typing import NamedTuple

from ..calendar.business_days import is_business_day, last_business_day
from ..calendar.months import Month, first_day, month_end
from ..profile.weights import settlement
from ..rulebook.tables.rules import Rules

_DAY = timedelta(days=1)
_FRIDAY, _MONDAY = 4, 0


class Close(NamedTuple):
    """One calculation: it knows what is public on `day` and has taken effect by `through`.

    Prices and exchange rates are the last up to `priced`, which is never past T, so that a month closes on the
    prices that the next one is weighted with. Interest accrues to `settle`.
    """

    day: date
    through: date
    priced: date
    settle: date


def closes(month: Month, rules: Rules) -> list[Close]:
    """A month's calculations, in order. The last settles at month end, so that the month is a calendar month."""
    end, last = month_end(month), last_business_day(month)
    days = [first_day(month) + n * _DAY for n in range(end.day)]
    settles_at_month_end = last
    match rules.returns.days:
        case "business_days":
            days = list(filter(is_business_day, days))
        case "business_days_and_month_end":
            days, settles_at_month_end = [*filter(is_business_day, days[:-1]), end], end
        case "weekdays_and_month_end":
            days, settles_at_month_end = [day for day in days if day.weekday() <= _FRIDAY or day == end], end
        case "weekdays":
            days = [day for day in days if day.weekday() <= _FRIDAY and not _is_christmas_or_new_year(day)]
    lag = _DAY if rules.weights.settlement == "next_day" else timedelta()
    throughs = [end if day >= settles_at_month_end else day for day in days]
    return [Close(day, through, min(day, last), through + lag) for day, through in zip(days, throughs, strict=True)]


def rebalancing(month: Month, day: date, rules: Rules) -> Close:
    """The close at which a month's weights are set, on the news and prices of a day."""
    return Close(day, month_end(month), day, settlement(month, rules.weights))


def last_trading_day(day: date) -> date:
    """The day itself or, if the market is closed, the last on which it was open. An older price is stale."""
    while not is_business_day(day):
        day -= _DAY
    return day


def _is_christmas_or_new_year(day: date) -> bool:
    """As the US bond market observes them: New Year's Day on a Saturday does not close the old year's last day."""
    moved = {_MONDAY: [(12, 26), (1, 2)], _FRIDAY: [(12, 24)]}.get(day.weekday(), [])
    return (day.month, day.day) in [(12, 25), (1, 1), *moved]
