"""The log's `published` records. They are read whatever has been aimed at them: no correction can hide one."""

from dataclasses import replace
from itertools import count

from sqlalchemy import Connection

from ...events.models import Published
from ...events.records import encoding
from ..backends.database import Database
from ..reading.provenance import seqs
from ..reading.publications import publication_records
from .writer import ChainWriter

#: The file that publications are recorded as coming from.
ORIGIN = "publish"


def published(connection: Connection, position: int) -> list[Published]:
    """Every publication up to a position, in log order, without its list."""
    return [record.published for record in publication_records(connection, position)]


def unused_id(connection: Connection, content: bytes) -> str:
    """The first id derived from this content that no record has."""
    ids = (encoding.derived_id(content, number) for number in count(1))
    return next(each for each in ids if not seqs(connection, [each]))


def add(database: Database, new: Published) -> tuple[Published, bool]:
    """Appends a publication, unless its month's latest says the same or was worked out from a longer log.

    Returns the month's latest, and whether that is the new one. The writer's lock covers the check and the write.
    """
    with database.writing() as connection:
        writer = ChainWriter(database, connection)
        earlier = [old for old in published(connection, writer.position) if old.index == new.index]
        latest = next((old for old in reversed(earlier) if old.month == new.month), None)
        if latest and ((latest.rules, latest.digest) == (new.rules, new.digest) or latest.position > new.position):
            return latest, False
        content = encoding.content(new)
        event_id = unused_id(connection, content)
        writer.add_events(ORIGIN, [(new, event_id, encoding.payload(content, event_id, None), 1)])
        return replace(new, id=event_id), True
