"""An undo is a batch too: a retraction for each record of another batch."""

from itertools import takewhile
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection

from ....events.batches.batch import Batch
from ....events.errors import FallenAngelError
from ....events.models import Event, Retracted
from ....events.records import encoding
from ....events.records.corrections import Correction, cancelled_ids, corrections_in, undone_ids
from ...reading import provenance, standing
from ...reading.batches import Batches, StoredBatch, batches, records_of
from ...reading.changes import holder_ids
from .renewed_ids import renewals, stated_id

#: The file that an undo is recorded as coming from.
ORIGIN = "undo"


class Undo(NamedTuple):
    """The `retractions` that cancel a `batch`. `revived` counts the records that it had replaced or retracted."""

    batch: StoredBatch
    retractions: Batch
    revived: int


def undo_of(connection: Connection, position: int, number: int, reason: str) -> Undo:
    """Nothing is written. The retractions are right only if they are the next records after the position."""
    stored = batches(connection, position)
    batch = stored.numbered(number)
    if undoer := batch.undone_by:
        raise FallenAngelError(f"Batch {number} is already undone, by batch {undoer}. Undo that one to bring it back.")
    held = records_of(connection, batch)
    ids = _free_ids(connection, position, len(held))
    events = [
        _retraction(effective=day.isoformat(), target=target, undoes=number, note=reason, id=own)
        for own, (target, day) in zip(ids, held, strict=True)
    ]
    before = standing.corrections(connection, position)
    after = [*before, *corrections_in(events)]
    undone = undone_ids(after)
    if again := _sent_again(connection, undone_ids(before) - undone, undone):
        rival = _holder(connection, stored, again)
        raise FallenAngelError(
            f"Batch {number} cannot be undone while batch {rival} is in force: it would bring back records that "
            f"batch {rival} also has, such as {stated_id(again)!r}. Undo batch {rival} first."
        )
    warnings = _left_standing(connection, stored, {target for target, _ in held}, after) + _repeated(stored, batch)
    lines = list(range(1, len(events) + 1))
    retractions = Batch(ORIGIN, ORIGIN, events, lines, warnings=warnings, undoes=number)
    return Undo(batch, retractions, len(cancelled_ids(before) - cancelled_ids(after)))


def _retraction(**fields: object) -> Event:
    """Not validated, as no sender may write one."""
    return encoding.decoder(Retracted.type)(msgspec.json.encode(fields))


def _free_ids(connection: Connection, position: int, count: int) -> list[str]:
    """`undo-SEQ` for each of the next records, unless a sender has used one of those."""
    tries = ([f"{stem}-{position + line}" for line in range(1, count + 1)] for stem in renewals(ORIGIN))
    return next(ids for ids in tries if not provenance.seqs(connection, ids))


def _sent_again(connection: Connection, restored: set[str], undone: set[str]) -> str | None:
    """A record in force that has the same stated id as one of those that would come back."""
    spent = undone | restored
    rivals = set()
    for stated in set(map(stated_id, restored)):
        turns = sum(1 for _ in takewhile(spent.__contains__, renewals(stated)))
        rivals.add(stated if turns == 0 else f"{stated}~{turns + 1}")
    found = provenance.seqs(connection, rivals)
    return min(found, key=found.__getitem__, default=None)


def _left_standing(connection: Connection, stored: Batches, own: set[str], after: list[Correction]) -> list[str]:
    """A warning if other batches correct this one's records: what they state is not undone."""
    gone = cancelled_ids(after)
    ids = [each.id for each in after if not each.undoes and each.id not in gone and holder_ids([each.target]) & own]
    if not ids:
        return []
    first = f"{min(ids)!r} in batch {_holder(connection, stored, min(ids))}"
    return [f"Corrections of this batch's records by other batches still stand: {len(ids):,}, such as {first}."]


def _repeated(stored: Batches, batch: StoredBatch) -> list[str]:
    """A warning if later batches may have relied on this one. The log does not say which records they repeated."""
    later = (each for each in stored if each.number > batch.number and not each.undone_by)
    numbers = [each.number for each in later if each.opening and each.opening.records > each.added]
    if batch.retraction or not numbers:
        return []
    return [
        f"Later batches had duplicates: {len(numbers):,}, from batch {numbers[0]} on. Any record that they shared "
        f"with batch {batch.number} is cancelled too. To keep it, send their files again."
    ]


def _holder(connection: Connection, stored: Batches, record_id: str) -> int | None:
    batch = stored.holding(provenance.seqs(connection, [record_id])[record_id])
    return batch.number if batch else None
