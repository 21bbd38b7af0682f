"""Which messages the log has taken, even of those that added nothing."""

from collections.abc import Collection

from sqlalchemy import Connection, select

from ..backends.database import KEYS, rows_for
from ..format.schema import files, receipts

_NAMED = [select(table.c.name).where(table.c.name.in_(KEYS)) for table in (files, receipts)]


def received(connection: Connection, names: Collection[str]) -> set[str]:
    """Those of these names that the log has records from, or a receipt for."""
    return {name for query in _NAMED for (name,) in rows_for(connection, query, names)}


def keep(connection: Connection, names: set[str]) -> None:
    """Call it in the writer's transaction."""
    if new := names - received(connection, names):
        connection.execute(receipts.insert(), [{"name": name} for name in sorted(new)])
