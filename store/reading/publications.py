"""Reads the log's `published` records, whatever has been aimed at them: no correction can hide one.

A list can run to a megabyte, so publications are read without theirs, and a list is read when it is asked for.
"""

import sqlite3
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, LargeBinary, bindparam, func, select

from ...events.models import Published
from ...events.records.encoding import payload
from ..format.chain import to_moment
from ..format.schema import records
from .standing import PAYLOADS, UP_TO_POSITION, decoded

#: Quotation marks in a text are escaped, so these bytes can only open the field.
_LIST = b',"list":'
#: Enough for all that comes before the list, unless the rulebook is very long.
_START_BYTES = 32_768

_c = records.c
_RECORDS = select(_c.seq, _c.id, _c.recorded_at).where(_c.type == Published.type, UP_TO_POSITION)
_WITH_STARTS = _RECORDS.add_columns(func.substr(_c.payload, 1, _START_BYTES, type_=LargeBinary))
_PAYLOAD = select(_c.payload).where(_c.seq == bindparam("seq"))
_WITH_ID = PAYLOADS.where(_c.id == bindparam("id"))


class PublicationRecord(NamedTuple):
    """A publication without its list, and where and when the log took it."""

    seq: int
    recorded_at: datetime
    published: Published


def publication_records(connection: Connection, position: int) -> list[PublicationRecord]:
    """Every publication up to a position, in log order."""
    found = []
    for seq, event_id, recorded_at, start in sorted(_with_starts(connection, position)):
        if _LIST not in start and len(start) == _START_BYTES:
            start = connection.execute(_PAYLOAD, {"seq": seq}).scalar_one()
        before, cut, _ = start.partition(_LIST)
        [event] = decoded([(seq, Published.type, payload(before + b"}", event_id, None) if cut else before)])
        assert isinstance(event, Published)
        found.append(PublicationRecord(seq, to_moment(recorded_at), event))
    return found


def whole(connection: Connection, published: Published) -> Published:
    """A stored publication with its list, if it has one."""
    [event] = decoded(connection.execute(_WITH_ID, {"id": published.id}))
    assert isinstance(event, Published)
    return event


def _with_starts(connection: Connection, position: int) -> Iterator[tuple[int, str, int, bytes]]:
    """SQLite's `substr` reads the whole value first, so there each payload is opened as a file."""
    driver = connection.connection.driver_connection
    if not isinstance(driver, sqlite3.Connection):
        yield from map(tuple, connection.execute(_WITH_STARTS, {"position": position}))
        return
    for seq, event_id, recorded_at in connection.execute(_RECORDS, {"position": position}).all():
        with driver.blobopen(records.name, _c.payload.name, seq, readonly=True) as stored:
            yield seq, event_id, recorded_at, stored.read(_START_BYTES)
