"""What an ingest would do to the log at a position, worked out with nothing written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from sqlalchemy import Connection, select

from ...events.batches.batch import Batch
from ...events.errors import BadRecordsError
from ...events.models import Event
from ...events.records import encoding
from ...events.records.corrections import cancelled_ids, corrections_in
from ..backends.database import KEYS, Database, rows_for
from ..format.schema import PRICE_BLOCK, files, records
from ..reading import provenance, standing
from ..reading.changes import holder_ids
from .identity import Identities, conflict
from .prices.choice import choose
from .undo.renewed_ids import with_renewed_ids

_WITH_IDS = (records.c.id.in_(KEYS), standing.UP_TO_POSITION)
_STATED = (
    select(records.c.id, records.c.payload, files.c.name, records.c.line)
    .join_from(records, files, records.c.file == files.c.number)
    .where(*_WITH_IDS)
)
_EVENTS = standing.PAYLOADS.where(*_WITH_IDS, records.c.type != PRICE_BLOCK)
_BLOCK_DAYS = select(records.c.effective).where(*_WITH_IDS, records.c.type == PRICE_BLOCK)


@dataclass(slots=True)
class Amendment:
    """How the standing events would change. Plain prices stay in their `batches` until one is asked for.

    The `batches` hold only the prices and events that would go in, each event with the id that it would get.
    `added` are those that would stand. Stored events are `struck` by a correction, or `revived` when their retraction
    is cancelled.
    """

    batches: list[Batch] = field(default_factory=list)
    added: list[Event] = field(default_factory=list)
    struck: list[Event] = field(default_factory=list)
    revived: list[Event] = field(default_factory=list)
    #: Every id that would no longer stand, those of stored prices among them.
    cancelled: set[str] = field(default_factory=set)
    #: The first day of each stored block in which a price is struck or revived.
    repriced: set[date] = field(default_factory=set)
    duplicates: int = 0
    warnings: list[str] = field(default_factory=list)

    @property
    def events(self) -> list[Event]:
        """All that would begin or cease to stand."""
        return [*self.struck, *self.revived, *self.added]


def amendment_of(database: Database, position: int, batches: Sequence[Batch]) -> Amendment:
    """Raises `BadRecordsError` for whatever an ingest would refuse."""
    if faults := [fault for batch in batches for fault in batch.faults]:
        raise BadRecordsError(faults)
    with database.reading() as connection:
        fresh = _less_duplicates(connection, position, with_renewed_ids(connection, position, batches))
        events = [event for batch in fresh for event in batch.events]
        stored = [correction for _, correction in provenance.corrections(connection, position)]
        before, after = cancelled_ids(stored), cancelled_ids([*stored, *corrections_in(events)])
        return Amendment(
            batches=fresh,
            added=[event for event in events if event.id not in after],
            struck=standing.decoded(sorted(rows_for(connection, _EVENTS, after - before, position=position))),
            revived=standing.decoded(sorted(rows_for(connection, _EVENTS, before - after, position=position))),
            cancelled=after,
            repriced={
                day for (day,) in rows_for(connection, _BLOCK_DAYS, holder_ids(before ^ after), position=position)
            },
            duplicates=sum(len(batch.events) for batch in batches) - len(events),
            warnings=list(_unknown_targets(connection, position, fresh)),
        )


def _less_duplicates(connection: Connection, position: int, batches: Sequence[Batch]) -> list[Batch]:
    named = [list(_identified(batch)) for batch in batches]
    ids = {event_id for each in named for _, event_id, _, _ in each}
    taken = {row[0]: tuple(row[1:]) for row in rows_for(connection, _STATED, ids, position=position)}
    fresh: list[Batch] = []
    faults = []
    for batch, identified in zip(batches, named, strict=True):
        events, lines = [], []
        choice = choose(connection, position, batch, fresh)
        for event, own_id, content, line in identified:
            if (event_id := choice.id_for(event, own_id)) is None:
                continue
            if event_id not in taken:
                payload = encoding.payload(content, event_id, event.source)
                taken[event_id] = payload, batch.file, line
                events.append(encoding.decoder(event.type)(payload))
                lines.append(line)
            elif not encoding.has_content(taken[event_id][0], content):
                faults.append(conflict(batch.file, line, event, event_id, *taken[event_id][1:]))
        warnings = [*batch.warnings, *choice.warnings]
        fresh.append(replace(batch, events=events, lines=lines, prices=choice.prices, warnings=warnings))
    if faults:
        raise BadRecordsError(faults)
    return fresh


def _identified(batch: Batch) -> Iterator[tuple[Event, str, bytes, int]]:
    """Each event with its id, content and line."""
    ids = Identities()
    for event, line in zip(batch.events, batch.lines, strict=True):
        content = encoding.content(event)
        yield event, event.id or ids.derived(content), content, line


def _unknown_targets(connection: Connection, position: int, batches: Sequence[Batch]) -> Iterator[str]:
    aims = [
        (batch.file, line, correction.target)
        for batch in batches
        for event, line in zip(batch.events, batch.lines, strict=True)
        for correction in corrections_in([event])
    ]
    stored = provenance.seqs(connection, holder_ids(target for _, _, target in aims))
    known = {name for name, seq in stored.items() if seq <= position}
    known.update(event.id for batch in batches for event in batch.events if event.id)
    for file, line, target in aims:
        if known.isdisjoint(holder_ids([target])):
            yield f"{file}, line {line}: the log has no event {target!r}, so nothing is cancelled."
