"""The version of the stored format, and the steps that bring an older database up to it."""

from collections.abc import Callable, Sequence

from sqlalchemy import Connection, Table, func, inspect, select, text

from ...events.errors import FallenAngelError
from . import rating_blocks
from .schema import alert_marks, cache, formats, metadata

Step = Callable[[Connection], object]

_GRANTS_ON_RECORDS = text("""
    SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM pg_class, aclexplode(relacl) WHERE oid = 'records'::regclass AND privilege_type IN ('SELECT', 'INSERT')
""")


def _to_format_2(connection: Connection) -> None:
    """Format 2 has the ratings as columns, and events and fields that a reader of format 1 would pass over."""
    new = [table for table in metadata.sorted_tables if not inspect(connection).has_table(table.name)]
    metadata.create_all(connection, new, checkfirst=False)
    if connection.dialect.name == "postgresql":
        _grant_as_records(connection, new)
    rating_blocks.fill(connection)


def _grant_as_records(connection: Connection, tables: Sequence[Table]) -> None:
    """The roles that could read or add records before must still be able to."""
    for privilege, role in connection.execute(_GRANTS_ON_RECORDS).all():
        for table in tables:
            granted = "INSERT, UPDATE" if table is alert_marks and privilege == "INSERT" else privilege
            connection.exec_driver_sql(f"GRANT {granted} ON {table.name} TO {role.replace('%', '%%')}")


#: The first step takes format 1 to 2, the next 2 to 3. No step may change anything that a record's hash covers.
STEPS: tuple[Step, ...] = (_to_format_2,)


def latest_format() -> int:
    """The format that this release writes, in databases and in exports."""
    return 1 + len(STEPS)


def refuse_newer(name: str, version: int) -> None:
    if version > latest_format():
        raise FallenAngelError(
            f"{name} is in format {version}, and this release reads up to format {latest_format()}. "
            "Upgrade fallenangel to open it."
        )


def stored_format(connection: Connection, name: str) -> int:
    """A database's format, if it is one that this release can read."""
    version = connection.scalar(select(func.max(formats.c.version)))
    if not isinstance(version, int) or version < 1:
        raise FallenAngelError(f"{name} is not a fallenangel database.")
    refuse_newer(name, version)
    return version


def migrate(connection: Connection, version: int) -> None:
    """Takes a database from this format to the latest. Call it in the writer's transaction: it is all or nothing."""
    if steps := STEPS[version - 1 :]:
        for step in steps:
            step(connection)
        connection.execute(cache.delete())
        connection.execute(formats.update().values(version=latest_format()))
