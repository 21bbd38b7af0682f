"""Lays steps out along a line of time, in percent of its width, so that a drawing fits any window."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from ...engine.calendar.months import first_day, month_of, month_text
from ...engine.market.index_rating import is_high_yield, is_investment_grade
from ...events.codes.ratings import DEFAULT_SCORE, SCORES
from ...replay.membership.timelines import Step

_MOST_TICKS = 7
_MONTHS_APART = (1, 2, 3, 6, 12, 24, 60, 120, 600, 12_000)
#: A label this near the right end would be cut off.
_LAST_TICK = 93


class Stretch(NamedTuple):
    value: str
    tone: str
    first: date
    last: date
    left: float
    width: float


@dataclass(frozen=True)
class Timeline:
    """From the start of day `first` to the end of day `last`."""

    first: date
    last: date

    def place(self, day: date) -> float:
        return round(100 * (day - self.first).days / ((self.last - self.first).days + 1), 3)

    def stretches(self, steps: Sequence[Step], until: date | None = None) -> list[Stretch]:
        ends = [*(step.since for step in steps[1:]), min(until or self.last, self.last) + timedelta(1)]
        return [
            Stretch(value, _tone(value), since, end - timedelta(1), self.place(since), self._width(since, end))
            for (since, value), end in zip(steps, ends, strict=False)
            if since < end
        ]

    def ticks(self) -> list[tuple[float, str]]:
        months = range(month_of(self.first) + (self.first.day > 1), month_of(self.last) + 1)
        apart = next(apart for apart in _MONTHS_APART if len(months) <= apart * _MOST_TICKS)
        ticks = [(self.place(first_day(month)), month_text(month)) for month in months if month % apart == 0]
        return [(left, text[:4] if apart >= 12 else text) for left, text in ticks if left <= _LAST_TICK]

    def _width(self, since: date, end: date) -> float:
        return round(self.place(end) - self.place(since), 3)


def _tone(value: str) -> str:
    """The style of a state is its name. That of a rating is its side of the line."""
    if value not in SCORES:
        return value
    if SCORES[value] == DEFAULT_SCORE:
        return "default"
    return (
        "high-grade"
        if is_investment_grade(SCORES[value])
        else "high-yield"
        if is_high_yield(SCORES[value])
        else "unrated"
    )
