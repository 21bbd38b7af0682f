"""Checks what lies under the rows: how the tables are declared, and the pages and indexes of a SQLite file.

A query that goes through a doctored index, or compares names without regard to case, is wrong on sound records.
"""

import re
from collections.abc import Iterator

from sqlalchemy import Connection, Table

from ..backends import postgres_catalog
from ..backends.database import Database
from ..backends.sqlite import SqliteDatabase
from ..format.schema import guards, metadata
from .records import Fault

_DECLARATIONS = "SELECT name, type, sql FROM sqlite_master WHERE type IN ('table', 'view')"
_COLUMNS = "SELECT name, type, pk, hidden FROM pragma_table_xinfo(?)"
_TRIGGERS = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
_FOREIGN_CLAUSE = re.compile(r"\b(COLLATE|VIRTUAL|CONFLICT)\b", re.IGNORECASE)


def file_faults(database: Database) -> Iterator[Fault]:
    with database.reading() as connection:
        if connection.dialect.name == "postgresql":
            yield from (Fault(None, text) for text in postgres_catalog.declaration_faults(connection))
            return
        declared = {name: (kind, sql) for name, kind, sql in connection.exec_driver_sql(_DECLARATIONS)}
        for table in metadata.sorted_tables:
            if table.name not in declared:
                yield Fault(None, f"The table {table.name} is missing.")
            elif not _is_as_declared(connection, table, *declared[table.name]):
                yield Fault(None, f"The table {table.name} is not declared as fallenangel declares it.")
        for finding in connection.exec_driver_sql("PRAGMA integrity_check").scalars():
            if finding != "ok":
                yield Fault(None, f"SQLite's integrity check says: {' '.join(str(finding).split())}.")


def file_soundness(database: Database) -> str:
    """What is known once `file_faults` has found nothing."""
    if isinstance(database, SqliteDatabase):
        return "Its pages and indexes are sound."
    return "Its tables are as declared. Pages and indexes are the server's to check."


def missing_guards(database: Database) -> list[str]:
    """The triggers that should refuse an update or a deletion, and are gone."""
    with database.reading() as connection:
        if connection.dialect.name == "postgresql":
            return postgres_catalog.missing_guards(connection)
        present = set(connection.exec_driver_sql(_TRIGGERS).scalars())
    return [name for name in guards("update", "delete") if name not in present]


def _is_as_declared(connection: Connection, table: Table, kind: str, sql: str) -> bool:
    found = {
        name: (column_type, bool(key), bool(generated))
        for name, column_type, key, generated in connection.exec_driver_sql(_COLUMNS, (table.name,))
    }
    wanted = {column.name: (column.type.compile(connection.dialect), column.primary_key, False) for column in table.c}
    return kind == "table" and found == wanted and not _FOREIGN_CLAUSE.search(sql)
