"""A bond's price over time, and the days that matter to an index, laid out in percent of a drawing's size."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from math import ceil, floor, log10
from typing import Literal, NamedTuple

from ...engine.calendar.months import first_day
from ...engine.market.index_rating import is_high_yield, is_investment_grade
from ...engine.profile.outcome import Change
from ...events.codes.ratings import letters
from ...events.records.prices import Quote
from .timeline import Timeline

_MOST_LEVELS = 5
_FEW = 5
#: The line is broken where prices are more days apart than this.
_LONGEST_GAP = 45


class Mark(NamedTuple):
    date: date
    event: Literal["fell", "entered", "left"]
    reason: str


def marks(grades: Mapping[date, int | None], changes: Iterable[Change], until: date) -> list[Mark]:
    """`grades` are a bond's index ratings. An entry or an exit is on the first day of its profile."""
    moves = (Mark(first_day(each.month), "entered" if each.entry else "left", each.cause.text) for each in changes)
    return sorted((mark for mark in (*_falls(grades), *moves) if mark.date <= until), key=lambda mark: mark.date)


def _falls(grades: Mapping[date, int | None]) -> Iterator[Mark]:
    before = None
    for day, score in sorted(grades.items()):
        if is_investment_grade(score):
            before = score
        elif before and is_high_yield(score):
            yield Mark(day, "fell", f"its index rating went from {letters(before)} to {letters(score)}")
            before = None


class PriceChart:
    """Of one quote or more, in order of day. It is wide enough for every mark."""

    def __init__(self, quotes: Sequence[Quote], marked: Iterable[Mark]) -> None:
        self._quotes = quotes
        #: Whether there are so few prices that a thin line would hide them.
        self.sparse = len(quotes) <= _FEW
        days = [quotes[0].day, quotes[-1].day, *(mark.date for mark in marked)]
        self.timeline = Timeline(min(days), max(days))
        bids = [float(quote.bid) for quote in quotes]
        least_step = max(max(bids) - min(bids), 1) / _MOST_LEVELS
        unit = 10.0 ** floor(log10(least_step))
        step = next(unit * times for times in (1, 2, 5, 10) if unit * times >= least_step)
        lowest = floor(min(bids) / step)
        self._levels = [n * step for n in range(lowest, max(ceil(max(bids) / step), lowest + 1) + 1)]

    def levels(self) -> list[tuple[float, str]]:
        """Round prices, each with its distance from the top."""
        return [(self._down(level), f"{level:g}") for level in self._levels]

    def path(self) -> str:
        """As SVG writes one. A price with no neighbour is a line of no length, which is drawn as a dot."""
        parts, previous = [], date.min
        for day, bid, _ in self._quotes:
            point = f"{self.timeline.place(day):g} {self._down(float(bid)):g}"
            parts.append(f"M{point}h0" if (day - previous).days > _LONGEST_GAP else f"L{point}")
            previous = day
        return "".join(parts)

    def _down(self, price: float) -> float:
        return round(100 * (self._levels[-1] - price) / (self._levels[-1] - self._levels[0]), 1)
