"""Lets the records of an undone batch be sent again, though the log holds each id only once.

An id that an undo has cancelled is stored as `ID~2` the next time, then as `ID~3`. A sender goes on saying `ID`.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import msgspec
from sqlalchemy import Connection, select

from ....events.batches.batch import Batch
from ....events.batches.spool import Spool
from ....events.errors import FallenAngelError
from ....events.models import Event
from ....events.records import encoding
from ....events.records.corrections import Correction, cancelled_ids, corrections_in, undone_ids
from ...backends.database import KEYS, rows_for
from ...format.schema import records
from ...reading import standing
from ..identity import Identities

_RENEWAL = re.compile(r"~\d+$")
_STORED = select(records.c.id, records.c.payload).where(records.c.id.in_(KEYS), standing.UP_TO_POSITION)
_AIMS = ("replaces", "target")


def stated_id(stored: str) -> str:
    return _RENEWAL.sub("", stored)


def renewals(stated: str) -> Iterator[str]:
    """The ids that one id is stored under, in turn."""
    return (stated if turn == 1 else f"{stated}~{turn}" for turn in count(1))


def current_id(stated: str, undone: set[str]) -> str:
    """The id that a sender's id is stored under, or will be."""
    return stated if stated not in undone else next(each for each in renewals(stated) if each not in undone)


def with_renewed_ids(connection: Connection, position: int, batches: Sequence[Batch]) -> list[Batch]:
    """The batches with the ids that they will be stored under. Any undo among them counts for those after it."""
    if not (any(batch.undoes for batch in batches) or standing.any_undo(connection, position)):
        return list(batches)
    corrections, done = standing.corrections(connection, position), []
    for batch in batches:
        if batch.undoes:
            corrections += corrections_in(batch.events)
        done.append(batch if batch.undoes else _Renewal(connection, position, corrections).of(batch))
    return done


class _Renewal:
    def __init__(self, connection: Connection, position: int, corrections: list[Correction]) -> None:
        undone = undone_ids(corrections)
        self._connection, self._position, self._undone = connection, position, undone
        self._undos = {each.id for each in corrections if each.undoes}
        others = [each for each in corrections if each.id not in undone and not each.undoes]
        #: Undone, and also corrected by another batch, whose correction stands if the same record is sent again.
        self._corrected = dict(self._stored(cancelled_ids(others) & undone))

    def of(self, batch: Batch) -> Batch:
        """A batch that names no undone id is left as it is, and so stays in its spool."""
        if all(event is sent for sent, event in zip(batch.events, self._renewed(batch), strict=True)):
            return batch
        return replace(batch, events=list(self._renewed(batch)))

    def _renewed(self, batch: Batch) -> Iterator[Event]:
        ids = Identities(batch.events.shared_ids() if isinstance(batch.events, Spool) else None)
        # Equal events with no id are told apart by their count, so once one is given an id, the rest need theirs.
        named: set[str] = set()
        for sent, line in zip(batch.events, batch.lines, strict=True):
            self._refuse_if_aimed_at_an_undo(sent, batch.file, line)
            event = self._aimed(sent)
            stated = event.id or ids.derived(encoding.content(event))
            stem = None if event.id else stated.partition("-")[0]
            event_id = self._id(event, stated) if stated in self._undone else stated
            if event_id != stated or stem in named:
                named.update(filter(None, [stem]))
                event = _with(event, id=event_id)
            yield event

    def _refuse_if_aimed_at_an_undo(self, event: Event, file: str, line: int) -> None:
        for field in _AIMS:
            if (aim := getattr(event, field, None)) in self._undos:
                raise FallenAngelError(
                    f"{file}, line {line}: {field} {aim!r} is part of an undo, which cannot be corrected. To bring "
                    "back one record, send it again; for all, undo the undo. Nothing was stored."
                )

    def _id(self, event: Event, stated: str) -> str:
        def is_taken(stored: str) -> bool:
            corrected = self._corrected.get(stored)
            return stored in self._undone and not (
                corrected and encoding.has_content(corrected, encoding.content(event))
            )

        return next(each for each in renewals(stated) if not is_taken(each))

    def _aimed(self, event: Event) -> Event:
        """A correction, aimed at the records that its targets mean. One that the log holds keeps its aim."""
        aims = {field: aim for field in _AIMS if (aim := getattr(event, field, None)) in self._undone}
        if not aims:
            return event
        event_id = current_id(event.id or encoding.derived_id(encoding.content(event), 1), self._undone)
        for _, payload in self._stored({event_id}):
            held = msgspec.json.decode(payload)
            if all(aim in (held.get(field), stated_id(held.get(field, ""))) for field, aim in aims.items()):
                return _with(event, **{field: held[field] for field in aims})
        return _with(event, **{field: current_id(aim, self._undone) for field, aim in aims.items()})

    def _stored(self, ids: set[str]) -> list[tuple[str, bytes]]:
        return [(row[0], row[1]) for row in rows_for(self._connection, _STORED, ids, position=self._position)]


def _with(event: Event, **fields: str) -> Event:
    return encoding.decoder(event.type)(msgspec.json.encode(encoding.record(event) | fields))
