"""An ingest: gives each event its identity, leaves out what the log already has, and chains the rest."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import groupby

from sqlalchemy import select

from ...events.batches.batch import Batch
from ...events.errors import BadRecord, BadRecordsError
from ...events.garbage import collector_paused
from ...events.models import Event
from ...events.records import encoding
from ...events.records.aliases import Aliases
from ..backends.database import KEYS, Database, rows_for
from ..format import chain
from ..format.openings import opening_of, sender
from ..format.schema import receipts, records
from ..reading import claims, provenance, standing
from . import first_load, warnings
from .added import Added, Duplicates
from .identity import conflict
from .prices.choice import Choice, choose
from .undo.renewed_ids import with_renewed_ids
from .writer import ChainWriter, Entry

_EVENTS_AT_ONCE = 10_000
_STORED = select(records.c.id, records.c.payload, records.c.seq).where(records.c.id.in_(KEYS))
_STORED_AT = select(records.c.id, records.c.payload, records.c.seq).where(records.c.seq.in_(KEYS))


@dataclass(frozen=True, slots=True)
class Appended:
    """What became of one batch. The counts include prices, and the `waiting` events are among the `added`."""

    added: int
    duplicate: int
    waiting: int
    warnings: list[str] = field(default_factory=list)
    faults: list[BadRecord] = field(default_factory=list)


#: Batches, or what gives them when told the position that they will follow.
Pending = Sequence[Batch] | Callable[[int], Sequence[Batch]]


def append(
    database: Database,
    pending: Pending,
    *,
    skip_conflicts: bool,
    actor: str | None,
    first_load_at: int = 0,
    with_receipts: bool = False,
) -> list[Appended]:
    """Batches keep their own times only if the log ends at `first_load_at`. The demo alone loads in two parts."""
    actor = sender(actor)
    with collector_paused(), database.writing() as connection:
        writer = ChainWriter(database, connection)
        batches = pending(writer.position) if callable(pending) else pending
        batches = with_renewed_ids(connection, writer.position, batches)
        intakes = [_Intake(writer, batch, actor) for batch in batches]
        if writer.position == first_load_at and any(batch.stamps for batch in batches):
            _store_by_time(writer, batches, intakes)
        else:
            for intake in intakes:
                with intake.turn():
                    intake.store()
        if not skip_conflicts and (faults := [fault for intake in intakes for fault in intake.faults()]):
            raise BadRecordsError(faults)
        reports = _reports(writer, intakes)
        if with_receipts:
            names = {batch.file for batch, report in zip(batches, reports, strict=True) if not report.added}
            new = names - provenance.received(connection, names)
            database.insert(connection, receipts, ("name",), [(name,) for name in sorted(new)])
        return reports


def _reports(writer: ChainWriter, intakes: Sequence["_Intake"]) -> list[Appended]:
    """To be asked once every batch is in, since a later one may bring the bond or the event that is missed."""
    named = set[str]().union(*(intake.named() for intake in intakes))
    aliases = claims.aliases(writer.connection, writer.position, named)
    issues = standing.issues(writer.connection, writer.position, named.union(map(aliases.bond, named)))
    return [intake.report(aliases, issues) for intake in intakes]


def _store_by_time(writer: ChainWriter, batches: Sequence[Batch], intakes: Sequence["_Intake"]) -> None:
    """A first load that brings its own times. Its files are merged, so that the log's clock never goes back."""
    from .prices.first_load import FirstPrices

    stretches = first_load.stretches(batches, writer.now)
    prices = FirstPrices(batches, stretches)
    for file, run in groupby(stretches, lambda stretch: stretch.file):
        times: list[int] = []
        with intakes[file].turn():
            for stretch in run:
                times += [stretch.recorded_at] * stretch.events
                if stretch.prices:
                    intakes[file].store_next(times)
                    writer.add_blocks(batches[file].file, prices.blocks(stretch), stretch.recorded_at)
                    times = []
            intakes[file].store_next(times)
    for file, intake in enumerate(intakes):
        intake.added_prices = prices.widen_spans(writer.connection, file)


class _Intake:
    """One batch on its way into the log."""

    def __init__(self, writer: ChainWriter, batch: Batch, actor: str) -> None:
        self._writer = writer
        self._connection = writer.connection
        self._batch = batch
        self._opening = opening_of(batch, actor)
        self._events_taken = 0
        self._added = Added(batch)
        self._ids = self._added.identities()
        self._first_seqs: dict[str, int] = {}
        self._duplicates = Duplicates(batch, self._added.identities)
        self._conflicts: list[warnings.Placed] = []
        self._first_duplicated = 2**62
        self.added_prices: Counter[str] = Counter()
        self._warnings: list[str] = []
        self._choice = Choice(batch.prices)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """The first record that is stored within, if any is, opens the batch or continues it."""
        first, self._writer.opening = self._writer.position + 1, self._opening
        yield
        if self._writer.position >= first and not self._opening.continues:
            self._opening = self._opening.continued_from(first)
        self._writer.opening = None

    def store(self) -> None:
        """Stores the whole batch, as recorded now."""
        self._choice = choose(self._connection, self._writer.position, self._batch)
        self._warnings += self._choice.warnings
        with self._writer.loading(len(self._batch.events)):
            self.store_next([self._writer.now] * len(self._batch.events))
        if self._added.count:
            first_load.refuse_if_stamped(self._batch, self._added.first_line())
        self._warnings += warnings.overridden(
            self._connection,
            self._writer.position,
            self._batch.file,
            self._duplicates,
            self._added,
            since=self._first_duplicated,
        )
        self._store_prices()
        self._warnings += first_load.times_not_taken(self._connection, self._batch)

    def store_next(self, times: list[int]) -> None:
        """Stores the batch's next events, one for each of these times."""
        for start in range(0, len(times), _EVENTS_AT_ONCE):
            some = times[start : start + _EVENTS_AT_ONCE]
            part = slice(self._events_taken, self._events_taken + len(some))
            self._store_events(self._batch.events[part], self._batch.lines[part], some)
            self._events_taken = part.stop

    def faults(self) -> list[BadRecord]:
        """The events that were left out because other content has their id."""
        firsts = provenance.origins(self._connection, {event_id for _, event_id, _ in self._conflicts})
        return [
            conflict(self._batch.file, line, event, name, firsts[name].file, firsts[name].line)
            for event, name, line in self._conflicts
        ]

    def named(self) -> set[str]:
        """The bonds of the events and prices that were added."""
        return self._added.bonds | self.added_prices.keys()

    def report(self, aliases: Aliases, issues: dict[str, list[str]]) -> Appended:
        """`aliases` and `issues` cover at least the bonds that are `named`."""
        connection, file, issued = self._connection, self._batch.file, self._added.issued
        found = [
            *self._warnings,
            *warnings.unknown_targets(connection, file, self._added.corrections),
            *warnings.issued_again(file, issued, issues),
            *(warnings.joined(file, issued, aliases) if issued else ()),
            *warnings.disputed(file, self._added, self.added_prices, aliases),
        ]
        plain_duplicates = len(self._batch.prices or ()) - self.added_prices.total()
        return Appended(
            added=self._added.count + self.added_prices.total(),
            duplicate=self._duplicates.count + len(self._choice.held) + plain_duplicates,
            waiting=self._waiting({name for name in self.named() if aliases.bond(name) not in issues}),
            warnings=found,
            faults=self.faults(),
        )

    def _store_events(self, events: list[Event], lines: Sequence[int], times: list[int]) -> None:
        contents = list(map(encoding.content, events))
        ids = [event.id or self._ids.derived(content) for event, content in zip(events, contents, strict=True)]
        chosen = list(map(self._choice.id_for, events, ids)) if self._choice.held or self._choice.again else ids
        stored = self._stored(list(filter(None, chosen)))
        entries: list[Entry] = []
        entry_times: list[int] = []
        taken = bytearray()
        is_alone, seq = self._is_alone(), self._writer.position
        for event, content, event_id, line, time in zip(events, contents, chosen, lines, times, strict=True):
            if event_id is None:
                taken.append(False)
                continue
            earlier = stored.get(event_id)
            taken.append(earlier is None)
            if earlier is None:
                payload = encoding.payload(content, event_id, event.source)
                entries.append((event, event_id, payload, line))
                entry_times.append(time)
                seq += 1
                stored[event_id] = payload, seq
                if is_alone and self._ids.may_recur(event_id):
                    self._first_seqs[event_id] = seq
            elif encoding.has_content(earlier[0], content):
                self._duplicates.add(self._events_taken + len(taken) - 1, (event, event_id, line))
                self._first_duplicated = min(self._first_duplicated, earlier[1])
            else:
                if earlier[1] <= self._writer.position:  # The difference may be damage, and no fault of this file.
                    chain.check_record(self._connection, earlier[1])
                self._conflicts.append((event, event_id, line))
        self._added.take(taken, entries)
        self._writer.add_events(self._batch.file, entries, entry_times)

    def _is_alone(self) -> bool:
        """Whether the log holds only what this batch has given, as in a first load."""
        return self._writer.position == self._added.count

    def _stored(self, ids: list[str]) -> dict[str, tuple[bytes, int]]:
        """The payload and seq of those of these ids that the log holds."""
        if self._is_alone():  # The index of ids may not be built yet.
            rows = rows_for(self._connection, _STORED_AT, set(filter(None, map(self._first_seqs.get, ids))))
        else:
            rows = rows_for(self._connection, _STORED, set(ids))
        return {event_id: (payload, seq) for event_id, payload, seq in rows}

    def _store_prices(self) -> None:
        if not self._choice.prices:
            return
        from .prices.ingest import new_blocks

        new = new_blocks(self._connection, self._choice.prices)
        if new.blocks:
            first_load.refuse_if_stamped(self._batch, min(block.first_line for block in new.blocks))
        self._writer.add_blocks(self._batch.file, new.blocks)
        self.added_prices = new.bonds

    def _waiting(self, unknown: set[str]) -> int:
        if not unknown:
            return 0
        ids = [event_id for _, event_id, _ in self._added.about(unknown)]
        gone = standing.cancelled_among(self._connection, self._writer.position, ids)
        return len(ids) - len(gone) + sum(self.added_prices[bond] for bond in unknown)
