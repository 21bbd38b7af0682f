"""A price index's reference level on a day."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from ....events.codes.conventions import Linking
from ...calendar.months import Month, first_day, month_of
from .releases import Figure, Published


def reference_level(published: Published, series: str, lag: int, day: date, rules: Linking) -> Figure:
    """Between two figures, `lag` months back. On the day that one of them applies, the other is not needed."""
    if lag == rules.nominal_lag:
        return published.figure(series, month_of(day) - lag)
    step = 3 if rules.interpolation == "quarterly" else 1
    month = month_of(day) - (day.day < rules.reference_day)
    month -= (month - lag + 1) % step  # A quarter's figure is given for its last month.
    opens, closes = (_reference_day(each, rules) for each in (month, month + step))
    gone, days = (day - opens).days, (closes - opens).days
    if rules.interpolation == "thirty_days":
        gone, days = min(gone, 29), 30

    first = published.figure(series, month - lag)
    if first.level is None or not gone:
        return first
    second = published.figure(series, month - lag + step)
    if second.level is None:
        return second
    level = rounded(first.level + (second.level - first.level) * gone / days, rules.decimals)
    return Figure(level, first.releases + second.releases, first.note or second.note)


def rounded(number: Decimal, decimals: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    return number.scaleb(decimals).to_integral_value(rounding).scaleb(-decimals)


def _reference_day(month: Month, rules: Linking) -> date:
    return first_day(month).replace(day=rules.reference_day)
