"""The months and business days that a simulated market runs over."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from random import Random
from typing import Any

from ...engine.calendar.business_days import is_business_day
from ...engine.calendar.months import Month, first_day, month_end

#: One flat event, with its dates still as dates.
Record = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Timeline:
    """The market's months, from its first day to its last, and the US business days in each."""

    months: range
    start: date
    end: date
    business_days: Mapping[Month, tuple[date, ...]]

    @classmethod
    def spanning(cls, first_year: int, last_year: int) -> "Timeline":
        """Whole calendar years."""
        months = range(first_year * 12, last_year * 12 + 12)
        days = {month: _business_days(month) for month in months}
        return cls(months, first_day(months[0]), month_end(months[-1]), days)

    def some_day(self, month: Month, rng: Random) -> date:
        """Any business day of a month."""
        return rng.choice(self.business_days[month])


def later(day: date, days: int) -> date:
    """Some calendar days on, or back if `days` is negative."""
    return day + timedelta(days)


def record(kind: str, effective: date, **fields: Any) -> Record:
    """An event, labelled as simulated. Fields given as None are left out."""
    stated = {name: value for name, value in fields.items() if value is not None}
    return {"type": kind, "effective": effective, **stated, "source": "simulated"}


def _business_days(month: Month) -> tuple[date, ...]:
    days = (later(first_day(month), n) for n in range(month_end(month).day))
    return tuple(filter(is_business_day, days))
