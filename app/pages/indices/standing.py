"""Where an index's level stands on a day, and what it has earned by then."""

import datetime
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from ....engine.calendar.months import first_day, month_end, month_of
from ....replay.levels.rows import Level
from ..line_chart import Points


@dataclass(frozen=True, slots=True)
class Standing:
    """Returns are total returns, as fractions. One is None if the levels do not cover its whole period."""

    index: str
    date: date
    currency: str
    total_return_level: float
    daily_return: float | None
    mtd_return: float | None
    ytd_return: float | None
    one_year_return: float | None
    start: datetime.date
    since_start_return: float | None


def total_return_points(levels: Iterable[Level]) -> Points:
    return [(row.date, row.total_return_level) for row in levels if row.total_return_level is not None]


def standing(index: str, levels: Iterable[Level]) -> Standing | None:
    """On the last day that has a level."""
    rows = [row for row in levels if row.total_return_level is not None]
    if not rows:
        return None
    points, last = total_return_points(rows), rows[-1]
    (start, _), (day, level) = points[0], points[-1]

    def since(then: date) -> float | None:
        base = level_on(points, then)
        return level / base - 1 if base else None

    month = month_of(day) - 12
    a_year_ago = min(first_day(month) + timedelta(day.day - 1), month_end(month))
    return Standing(
        index, day, last.currency, level, last.daily_return, last.mtd_return, since(date(day.year - 1, 12, 31)),
        since(a_year_ago), start, since(start),
    )  # fmt: skip


def level_on(points: Points, day: date) -> float | None:
    """The last level by a day."""
    after = bisect_right(points, day, key=lambda point: point[0])
    return points[after - 1][1] if after else None


def rebased(points: Points, start: date) -> Points:
    """The line from a day on, as if it had stood at 100 then."""
    base = level_on(points, start)
    return [(start, 100.0), *((day, 100 * level / base) for day, level in points if day > start)] if base else []
