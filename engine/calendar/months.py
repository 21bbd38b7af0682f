"""Calendar months as whole numbers, so that "twelve months later" is a sum."""

from calendar import monthrange
from datetime import date
from functools import cache

#: Twelve times the year, plus the month counted from 0.
Month = int


def month_of(day: date) -> Month:
    """The month that a day is in."""
    return day.year * 12 + day.month - 1


def read_month(text: str) -> Month:
    """The month written as YYYY-MM."""
    return month_of(date.fromisoformat(f"{text}-01"))


def month_text(month: Month) -> str:
    """A month as YYYY-MM."""
    return f"{month // 12:04}-{month % 12 + 1:02}"


def first_day(month: Month) -> date:
    """The month's first calendar day."""
    return date(month // 12, month % 12 + 1, 1)


@cache
def month_end(month: Month) -> date:
    """The month's last calendar day."""
    year, number = month // 12, month % 12 + 1
    return date(year, number, monthrange(year, number)[1])


def add_months(day: date, months: int) -> date:
    """The same day of the month, some calendar months on or back; the month's last day if it has no such day."""
    end = month_end(month_of(day) + months)
    return end if day.day >= end.day else end.replace(day=day.day)
