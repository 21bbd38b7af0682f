"""Where stored events were stated."""

from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Connection, select

from ..backends.database import KEYS, rows_for
from ..format.schema import PRICE_BLOCK, files, records
from .standing import decoded

_c = records.c
_STATED = (
    select(_c.id, files.c.name, _c.line, _c.seq, _c.type, _c.payload)
    .join_from(records, files, _c.file == files.c.number)
    .where(_c.id.in_(KEYS))
)


class Origin(NamedTuple):
    """An event's id, its file and line, and the `source` that it gives itself, such as a message's reference."""

    id: str
    file: str
    line: int
    source: str | None


def origins(connection: Connection, ids: Iterable[str]) -> dict[str, Origin]:
    """The origins of these records, by id."""
    return {
        record_id: Origin(
            record_id, file, line, None if kind == PRICE_BLOCK else decoded([(seq, kind, payload)])[0].source
        )
        for record_id, file, line, seq, kind, payload in rows_for(connection, _STATED, ids)
    }
