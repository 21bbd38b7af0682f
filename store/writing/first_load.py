"""A first load that brings its own `recorded_at` times: the order in which its files' records were learnt."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, select

from ...events.batches.batch import Batch
from ...events.errors import FallenAngelError
from ..format.chain import to_microseconds
from ..format.schema import records


class Stretch(NamedTuple):
    """Records of one file that share a time: the file's next so many `events`, and these rows of its prices."""

    recorded_at: int
    file: int
    events: int
    prices: range


def stretches(batches: Sequence[Batch], now: int) -> list[Stretch]:
    """All the files' records, merged by time. Those that have none come last, and are recorded now."""
    now = max(now, *(to_microseconds(batch.stamps[-1].recorded_at) for batch in batches if batch.stamps))
    found = (stretch for file, batch in enumerate(batches) for stretch in _stretches_of(batch, file, now))
    return sorted(found, key=lambda stretch: stretch.recorded_at)


def refuse_if_stamped(batch: Batch, line: int) -> None:
    """Stops a new record from bringing its own time into a log that has begun, whose past answers would change."""
    if batch.stamps and line <= batch.stamps[-1].line:
        raise FallenAngelError(
            f"{batch.file}, line {line}: this record is new and has a recorded_at, which only a first load into an "
            "empty log may have. Leave the field out to record it now, or load the whole archive into a new "
            "database. Nothing was stored."
        )


def times_not_taken(connection: Connection, batch: Batch) -> list[str]:
    """A warning if a file of duplicates gives a time at which the log recorded nothing."""
    if not batch.stamps:
        return []
    held = set(connection.scalars(select(records.c.recorded_at).distinct()))
    line = next((stamp.line for stamp in batch.stamps if to_microseconds(stamp.recorded_at) not in held), None)
    advice = "the log already holds this record with another recorded_at, and keeps its own times"
    return [] if line is None else [f"{batch.file}, line {line}: {advice}."]


def _stretches_of(batch: Batch, file: int, now: int) -> Iterator[Stretch]:
    ends = [(to_microseconds(stamp.recorded_at), stamp.events, stamp.prices) for stamp in batch.stamps]
    events = prices = 0
    for recorded_at, events_end, prices_end in (*ends, (now, len(batch.events), len(batch.prices or ()))):
        yield Stretch(recorded_at, file, events_end - events, range(prices, prices_end))
        events, prices = events_end, prices_end
