"""How the log's tables are declared in PostgreSQL: makes them, and checks that they are still as they were made."""

from collections.abc import Iterator

from sqlalchemy import Connection, Table, text

from ...events.errors import FallenAngelError
from ..format.migrations import latest_format
from ..format.schema import formats, guards, metadata

GUARDS = guards("update", "delete", "truncate")

_REFUSAL = """
    CREATE OR REPLACE FUNCTION fallenangel_refuse() RETURNS trigger LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION 'the log is append-only'; END $$
"""
# Read as a table, since `to_regclass` may remember that there was no log before this writer's turn came.
_SCHEMAS_WITH = text("""
    SELECT nspname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relname = :table AND nspname = ANY (current_schemas(false))
    ORDER BY array_position(current_schemas(false), nspname)
""")
_IS_PLAIN = text("""
    SELECT relkind = 'r' AND relpersistence = 'p' AND NOT (relrowsecurity OR relhasrules)
        AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhparent = pg_class.oid)
    FROM pg_class WHERE oid = to_regclass(:table)
""")
_COLUMNS = text("""
    SELECT attname, upper(format_type(atttypid, atttypmod)) || coalesce(' COLLATE ' || quote_ident(collname), '')
    FROM pg_attribute LEFT JOIN pg_collation ON pg_collation.oid = attcollation
    WHERE attrelid = to_regclass(:table) AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
""")
_IS_GUARDED = text("""
    SELECT true FROM pg_trigger WHERE tgrelid = to_regclass(:table) AND tgname = :name AND tgenabled IN ('A', 'O')
""")


def has_log(connection: Connection) -> bool:
    return _schema_with(connection, formats) is not None


def schema(connection: Connection) -> str | None:
    """The schema in which this connection finds the log, or would make it."""
    return _schema_with(connection, formats) or connection.scalar(text("SELECT current_schema()"))


def create_tables(connection: Connection, name: str) -> None:
    if (encoding := connection.scalar(text("SHOW server_encoding"))) != "UTF8":
        raise FallenAngelError(f"{name} has the encoding {encoding}, and a log needs a database with UTF8.")
    if taken := [table.name for table in metadata.sorted_tables if _schema_with(connection, table)]:
        raise FallenAngelError(
            f"{name} is not a fallenangel database: it has another program's table {taken[0]}. "
            "Give the log a database or a schema of its own."
        )
    metadata.create_all(connection, checkfirst=False)
    connection.exec_driver_sql(_REFUSAL)
    for trigger, (table, change) in GUARDS.items():
        connection.exec_driver_sql(
            f"CREATE TRIGGER {trigger} BEFORE {change.upper()} ON {table} EXECUTE FUNCTION fallenangel_refuse();"
            f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {trigger}"
        )
    connection.execute(formats.insert().values(version=latest_format()))


def declaration_faults(connection: Connection) -> Iterator[str]:
    """A view, a row policy or another collation would give wrong answers from sound records."""
    for table in metadata.sorted_tables:
        is_plain = connection.scalar(_IS_PLAIN, {"table": table.name})
        found = {row[0]: row[1] for row in connection.execute(_COLUMNS, {"table": table.name})}
        if is_plain is None:
            yield f"The table {table.name} is missing."
        elif not is_plain or found != {column.name: column.type.compile(connection.dialect) for column in table.c}:
            yield f"The table {table.name} is not declared as fallenangel declares it."


def missing_guards(connection: Connection) -> list[str]:
    """The triggers that were dropped or disabled."""
    wanted = GUARDS.items()
    return [name for name, (table, _) in wanted if not connection.scalar(_IS_GUARDED, {"table": table, "name": name})]


def _schema_with(connection: Connection, table: Table) -> str | None:
    return connection.execute(_SCHEMAS_WITH, {"table": table.name}).scalar()
