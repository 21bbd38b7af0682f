"""The batches of a log: for each file or message that added anything, the records that it added."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import accumulate

import msgspec
from sqlalchemy import Connection, bindparam, select

from ...events.errors import NotFoundError
from ...events.models import MODELS, Retracted
from ...events.records.validation import INGESTED_TYPES
from ..backends.database import KEYS, rows_for
from ..format import openings
from ..format.chain import last_link, to_moment
from ..format.openings import Opening
from ..format.schema import PRICE_BLOCK, files, mentions, records
from . import standing

_c, _before = records.c, records.alias("earlier")
_OPENED = select(mentions.c.seq).where(mentions.c.role == openings.ROLE, mentions.c.seq <= bindparam("position"))
_OPENED_BY_FILE = standing.MENTIONS.where(mentions.c.role == openings.ROLE, mentions.c.name == bindparam("sha256"))
# Before format 2 no record opens a batch, but all that one ingest stored of a file has one time.
_UNOPENED = (
    select(_c.seq)
    .outerjoin_from(records, _before, _before.c.seq == _c.seq - 1)
    .where(standing.UP_TO_POSITION)
    .where(_before.c.seq.is_(None) | (_before.c.file != _c.file) | (_before.c.recorded_at != _c.recorded_at))
)
_NOT_INGESTED = select(_c.seq).where(_c.type.in_(sorted(MODELS.keys() - set(INGESTED_TYPES))))
_BLOCKS = select(_c.seq, _c.payload).where(_c.type == PRICE_BLOCK)
_FIRSTS = (
    standing.PAYLOADS.add_columns(_c.id, _c.recorded_at, files.c.name)
    .join_from(records, files, _c.file == files.c.number)
    .where(_c.seq.in_(KEYS))
)
_RECORDS = select(_c.id, _c.effective).where(_c.seq.between(bindparam("first"), bindparam("last"))).order_by(_c.seq)


@dataclass(slots=True)
class StoredBatch:
    """Batches are numbered from 1, in log order. `retraction` is the first record of one that undoes another."""

    number: int
    recorded_at: datetime
    file: str
    first_id: str
    opening: Opening | None
    retraction: Retracted | None
    #: Its events and prices.
    added: int = 0
    #: The batch that undid it, while that one is in force.
    undone_by: int | None = None
    #: The seqs of its records: one range, unless it took turns with other files in a first load.
    runs: list[range] = field(default_factory=list)


class Batches:
    """The batches that have begun by a position, oldest first. Publications are in none."""

    def __init__(self, found: Sequence[StoredBatch]) -> None:
        self._found = found
        self._runs = sorted(((run, each) for each in found for run in each.runs), key=lambda pair: pair[0].start)

    def __iter__(self) -> Iterator[StoredBatch]:
        return iter(self._found)

    def numbered(self, number: int) -> StoredBatch:
        if not 1 <= number <= len(self._found):
            held = f"its batches are 1 to {len(self._found)}" if self._found else "it has none"
            raise NotFoundError(f"The log has no batch {number}: {held}. `fallenangel batches` lists them.")
        return self._found[number - 1]

    def holding(self, seq: int) -> StoredBatch | None:
        """The batch that a record came in."""
        place = bisect_right(self._runs, seq, key=lambda pair: pair[0].start) - 1
        return self._runs[place][1] if place >= 0 and seq in self._runs[place][0] else None


def batches(connection: Connection, position: int) -> Batches:
    runs = _runs(connection)
    sizes = _Sizes(connection)
    found: dict[int, StoredBatch] = {}
    for first, kind, payload, record_id, recorded_at, file in sorted(rows_for(connection, _FIRSTS, runs)):
        opening = openings.opening_in(payload)
        batch = found.get(opening.continues or first) if opening else None
        if batch is None:
            if first > position:
                continue
            [event] = standing.decoded([(first, kind, payload)]) if kind == Retracted.type else [None]
            retraction = event if isinstance(event, Retracted) and event.undoes else None
            batch = StoredBatch(len(found) + 1, to_moment(recorded_at), file, record_id, opening, retraction)
            found[first] = batch
        batch.runs.append(runs[first])
        batch.added += sizes.of(runs[first])
    undone = standing.undone(connection, position)
    in_force = (each for each in found.values() if each.first_id not in undone)
    undoers = {undo.retraction.target: undo.number for undo in in_force if undo.retraction}
    for batch in found.values():
        batch.undone_by = undoers.get(batch.first_id)
    return Batches(list(found.values()))


def records_of(connection: Connection, batch: StoredBatch) -> list[tuple[str, date]]:
    """The id and effective day of each of a batch's records, in log order. A block of prices is one record."""
    spans = ({"first": run[0], "last": run[-1]} for run in batch.runs)
    return [(record_id, day) for span in spans for record_id, day in connection.execute(_RECORDS, span)]


def opened_by(connection: Connection, position: int, sha256: str) -> set[str]:
    """The id of the first record of each batch that came in the file with this digest."""
    return set(connection.scalars(_OPENED_BY_FILE, {"position": position, "sha256": sha256}))


def last_unopened(connection: Connection, position: int) -> int:
    """The seq of the last record from before batches were recorded, or 0."""
    return min(connection.scalars(_OPENED, {"position": position}), default=position + 1) - 1


def _runs(connection: Connection) -> dict[int, range]:
    """By its first seq, each run of records from one ingest of one file."""
    end = last_link(connection).seq + 1
    opened = set(connection.scalars(_OPENED, {"position": end - 1}))
    firsts = opened.union(connection.scalars(_UNOPENED, {"position": min(opened, default=end) - 1}))
    others = set(connection.scalars(_NOT_INGESTED))
    edges = sorted({*firsts, *others, end})
    return {first: range(first, edges[bisect_right(edges, first)]) for first in firsts - others}


class _Block(msgspec.Struct):
    count: int


class _Sizes:
    """Counts the events and prices in a run of records."""

    def __init__(self, connection: Connection) -> None:
        blocks = sorted(connection.execute(_BLOCKS))
        self._seqs = [seq for seq, _ in blocks]
        self._more = [0, *accumulate(msgspec.json.decode(payload, type=_Block).count - 1 for _, payload in blocks)]

    def of(self, run: range) -> int:
        return len(run) + self._more[bisect_left(self._seqs, run.stop)] - self._more[bisect_left(self._seqs, run.start)]
