"""The demo's market as a desk would have recorded it: each evening's news, and one rating keyed wrongly."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, time
from itertools import groupby
from operator import itemgetter
from typing import TypeGuard

import numpy as np

from ...events.batches.batch import Batch, Stamp
from ...events.models import Event, RatingChanged
from ...store.prices.packing import take
from .timeline import later

#: The day on whose evening the next month's profile is published.
PUBLISHED_ON = date(2020, 3, 31)
#: The day on which the wrongly keyed rating is put right.
CORRECTED_ON = date(2020, 4, 14)

_EVENING = time(22, tzinfo=UTC)
_DAYS_TO_REPLACE = 7
#: This downgrade alone makes a bond a fallen angel in March 2020. It is first recorded with a letter too many.
_MISTYPED = (date(2020, 3, 23), "MACAW6", "subordinated", "moodys")
_RIGHT, _WRONG = "Ba2", "Baa2"
_MISTAKE = "mistyped-rating"

Recorded = tuple[date, Event]


def evening(day: date) -> datetime:
    """When a day's news is recorded: after the close in New York, and on the same day in UTC."""
    return datetime.combine(day, _EVENING)


def as_recorded(market: Batch) -> tuple[list[Batch], list[Batch]]:
    """A market's records with their times: those up to the publication, and those after it.

    The rating's correction comes in a file of its own, so that a restatement says when it was sent.
    """
    events = sorted(_with_days(market.events), key=itemgetter(0))
    before = _between(market, events, date.min, PUBLISHED_ON)
    after = _between(market, events, later(PUBLISHED_ON, 1), date.max)
    return [before], [after, *map(_correction, filter(_is_mistyped, market.events))]


def _correction(right: Event) -> Batch:
    event = replace(right, replaces=_MISTAKE, note=f"{_RIGHT} was keyed as {_WRONG}")
    return Batch("simulated correction", "simulated", [event], [1], stamps=[Stamp(evening(CORRECTED_ON), 1, 1, 0)])


def _with_days(events: Iterable[Event]) -> Iterator[Recorded]:
    """Each event on the day when it was public. A replacement has the dates of what it mends, and comes later."""
    for event in events:
        recorded = replace(event, rating=_WRONG, id=_MISTAKE) if _is_mistyped(event) else event
        yield later(event.public, _DAYS_TO_REPLACE if event.replaces else 0), recorded


def _is_mistyped(event: Event) -> TypeGuard[RatingChanged]:
    return (
        isinstance(event, RatingChanged)
        and event.rating == _RIGHT
        and (event.effective, event.ticker, event.debt_type, event.agency) == _MISTYPED
    )


def _between(market: Batch, events: list[Recorded], first: date, last: date) -> Batch:
    """What was recorded from one day to another. Lines count through each day's events, and then its prices."""
    assert market.prices is not None
    prices = take(market.prices, slice(*market.prices.day.searchsorted((first.toordinal(), last.toordinal() + 1))))
    by_day = {
        day.toordinal(): [event for _, event in group]
        for day, group in groupby(events, itemgetter(0))
        if first <= day <= last
    }
    price_lines = np.empty(len(prices), np.int64)
    batch = Batch(market.file, market.format, prices=replace(prices, line=price_lines))
    days = sorted(by_day.keys() | set(np.unique(prices.day).tolist()))
    start = line = 0
    for day, end in zip(days, prices.day.searchsorted(days, "right").tolist(), strict=True):
        for event in by_day.get(day, ()):
            line += 1
            batch.events.append(event)
            batch.lines.append(line)
        price_lines[start:end] = np.arange(line + 1, line + 1 + end - start)
        start, line = end, line + end - start
        batch.stamps.append(Stamp(evening(date.fromordinal(day)), line, len(batch.events), end))
    return batch
