"""What an ingest would do to the log at a position, worked out with nothing written."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from sqlalchemy import Connection, select

from ...events.batches.batch import Batch
from ...events.errors import BadRecord, BadRecordsError
from ...events.models import Event, Retracted
from ...events.records import encoding
from ...events.records.corrections import Correction, cancelled_ids
from ...store.backends.database import KEYS, rows_for
from ...store.format.columns import BOND_ROLES, CODE_ROLES, CORRECTION_ROLES, TICKER_ROLES
from ...store.format.schema import PRICE_BLOCK, files, mentions, records
from ...store.reading import standing
from ...store.reading.changes import holder_ids
from ..membership.outcomes import Names
from ..view import LogView

_WITH_IDS = (records.c.id.in_(KEYS), standing.UP_TO_POSITION)
_STATED = (
    select(records.c.id, records.c.payload, files.c.name, records.c.line)
    .join_from(records, files, records.c.file == files.c.number)
    .where(*_WITH_IDS)
)
_EVENTS = standing.PAYLOADS.where(*_WITH_IDS, records.c.type != PRICE_BLOCK)
_BLOCK_DAYS = select(records.c.effective).where(*_WITH_IDS, records.c.type == PRICE_BLOCK)
_SEQS = select(records.c.id, records.c.seq).where(*_WITH_IDS)
_CORRECTIONS = standing.MENTIONS.where(mentions.c.role.in_(CORRECTION_ROLES))


@dataclass(slots=True)
class Amendment:
    """How the standing events would change. Plain prices stay in their `batches` until one is asked for.

    The `batches` hold only the events that the log lacks, each with the id that it would get. `added` are those that
    would stand. Stored events are `struck` by a correction, or `revived` when their retraction is cancelled.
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


def amendment_of(view: LogView, batches: Sequence[Batch]) -> Amendment:
    """Raises `BadRecordsError` for whatever an ingest would refuse."""
    if faults := [fault for batch in batches for fault in batch.faults]:
        raise BadRecordsError(faults)
    position = view.position
    with view.store.database.reading() as connection:
        fresh = _less_duplicates(connection, position, batches)
        events = [event for batch in fresh for event in batch.events]
        rows = connection.execute(_CORRECTIONS, {"position": position})
        stored = [Correction(event_id, target, retracts=role == "target") for event_id, target, role in rows]
        before, after = cancelled_ids(stored), cancelled_ids([*stored, *_corrections(events)])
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


def in_log_order(view: LogView, events: Sequence[Event]) -> list[Event]:
    """Stored events, by their place in the log."""
    with view.store.database.reading() as connection:
        rows = rows_for(connection, _SEQS, {event.id for event in events}, position=view.position)
        seqs = {row.id: row.seq for row in rows}
    return sorted(events, key=lambda event: seqs[event.id])


def is_replayed(event: Event) -> bool:
    """Whether an event can bear on membership."""
    return event.type not in standing.NOT_REPLAYED


def names_in(events: Iterable[Event]) -> Names:
    """The bonds and tickers whose membership some events can bear on."""
    bonds: set[str] = set()
    tickers: set[str] = set()
    for event in filter(is_replayed, events):
        bonds.update(name for role in ("bond", *BOND_ROLES, *CODE_ROLES) if (name := getattr(event, role, None)))
        tickers.update(name for role in ("ticker", *TICKER_ROLES) if (name := getattr(event, role, None)))
    return bonds, tickers


def _less_duplicates(connection: Connection, position: int, batches: Sequence[Batch]) -> list[Batch]:
    named = [list(_identified(batch)) for batch in batches]
    ids = {event_id for each in named for _, event_id, _, _ in each}
    taken = {row[0]: tuple(row[1:]) for row in rows_for(connection, _STATED, ids, position=position)}
    fresh, faults = [], []
    for batch, identified in zip(batches, named, strict=True):
        events, lines = [], []
        for event, event_id, content, line in identified:
            if event_id not in taken:
                payload = encoding.payload(content, event_id, event.source)
                taken[event_id] = payload, batch.file, line
                events.append(encoding.decoder(event.type)(payload))
                lines.append(line)
            elif not encoding.has_content(taken[event_id][0], content):
                _, file, first_line = taken[event_id]
                expected = (
                    f"an id of its own: {file}, line {first_line} has this one with other content. "
                    f"To correct that event, give this one a new id and replaces={event_id}"
                )
                faults.append(BadRecord(batch.file, line, "id", event_id, expected, encoding.record(event)))
        fresh.append(replace(batch, events=events, lines=lines))
    if faults:
        raise BadRecordsError(faults)
    return fresh


def _identified(batch: Batch) -> Iterator[tuple[Event, str, bytes, int]]:
    """Each event with its id, content and line."""
    counts: Counter[bytes] = Counter()
    for event, line in zip(batch.events, batch.lines, strict=True):
        content = encoding.content(event)
        if not event.id:
            counts[content] += 1
        yield event, event.id or encoding.derived_id(content, counts[content]), content, line


def _corrections(events: Iterable[Event]) -> Iterator[Correction]:
    for event in events:
        assert event.id
        if event.replaces:
            yield Correction(event.id, event.replaces, retracts=False)
        if isinstance(event, Retracted):
            yield Correction(event.id, event.target, retracts=True)


def _unknown_targets(connection: Connection, position: int, batches: Sequence[Batch]) -> Iterator[str]:
    aims = [
        (batch.file, line, correction.target)
        for batch in batches
        for event, line in zip(batch.events, batch.lines, strict=True)
        for correction in _corrections([event])
    ]
    stored = rows_for(connection, _SEQS, holder_ids(target for _, _, target in aims), position=position)
    known = {row.id for row in stored} | {event.id for batch in batches for event in batch.events}
    for file, line, target in aims:
        if known.isdisjoint(holder_ids([target])):
            yield f"{file}, line {line}: the log has no event {target!r}, so nothing is cancelled."
