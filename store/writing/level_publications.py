"""The log's `levels_published` records. As with a profile's publication, no correction can hide one."""

from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from ...events.models import LevelsPublished
from ..backends.database import Database
from ..format.schema import records
from ..reading.standing import PAYLOADS, UP_TO_POSITION, decoded
from ..signing.keys import SigningKey
from .publications import append, awaits_signature
from .writer import ChainWriter

_PUBLISHED = PAYLOADS.where(records.c.type == LevelsPublished.type, UP_TO_POSITION)


def published(connection: Connection, position: int) -> list[LevelsPublished]:
    """Every publication of levels up to a position, in log order."""
    rows = sorted(connection.execute(_PUBLISHED, {"position": position}), key=lambda row: row[0])
    return [event for event in decoded(rows) if isinstance(event, LevelsPublished)]


def add(database: Database, new: LevelsPublished, key: SigningKey | None = None) -> list[date] | None:
    """Appends one record of those days whose latest publication says otherwise, and returns them.

    None, with nothing written, if one of those was worked out from a longer log. The writer's lock covers the check.
    """
    with database.writing() as connection:
        writer = ChainWriter(database, connection)
        earlier = published(connection, writer.position)
        series = (
            old for old in earlier if (old.index, old.currency, old.hedged) == (new.index, new.currency, new.hedged)
        )
        latest = {row[0]: (row, old) for old in series for row in old.levels}
        rows = []
        for row in new.levels:
            stood, old = latest.get(row[0], (None, None))
            same = old is not None and (stood, old.rules) == (row, new.rules)
            if old and not same and old.position > new.position:
                return None
            if not (old and same) or awaits_signature(connection, old, key):
                rows.append(row)
        if rows:
            held = any(old.rulebook == new.rulebook for old in earlier)
            append(
                writer,
                replace(new, effective=rows[-1][0], levels=tuple(rows), rulebook=None if held else new.rulebook),
                key,
            )
        return [row[0] for row in rows]
