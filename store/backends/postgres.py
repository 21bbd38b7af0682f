"""The PostgreSQL back end, for many processes and machines on one log."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from hashlib import sha256
from typing import Any

import psycopg
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import BigInteger, Connection, Table, bindparam, create_engine, func, select
from sqlalchemy.exc import DBAPIError

from ...events.errors import FallenAngelError
from ..format.migrations import latest_format, migrate, stored_format
from ..format.schema import mentions, records
from . import postgres_catalog
from .database import LOCK_TIMEOUT, no_log
from .locations import libpq_url, malformed, shown

_DEFAULTS = {"connect_timeout": "10", "fallback_application_name": "fallenangel", "keepalives_idle": "60"}
#: What a session sets for itself, whatever the server, the database, the role or the URL has set.
_SESSION = {
    # How values are written and read. With the first one off, the driver doubles the backslashes of copied bytes.
    "standard_conforming_strings": "on",
    "bytea_output": "hex",
    "DateStyle": "ISO, YMD",
    "TimeZone": "UTC",
    "extra_float_digits": "3",
    # What statements mean. A row policy is to fail a query, not to hide records from it.
    "quote_all_identifiers": "off",
    "transform_null_equals": "off",
    "row_security": "off",
    "default_transaction_isolation": "read committed",
    # Our queries are short, so compiling one costs more than it saves.
    "jit": "off",
    # The holder of a lock is idle while it works. Keepalives free the locks of a machine that died.
    "idle_session_timeout": "0",
    "tcp_keepalives_idle": "60",
    "tcp_keepalives_interval": "10",
}
# An older server lacks some of the settings.
_SET = """
    SELECT set_config(name, value, false) FROM unnest(%s::text[], %s::text[]) AS wanted (name, value)
    WHERE current_setting(name, true) IS NOT NULL
"""
# Under a stricter isolation, a writer that had waited for its turn would not see what the one before it wrote.
_BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED"
_DURABLE = "SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'"
#: After a write of this many rows, the planner's statistics are renewed without waiting for the server to do it.
_MANY_ROWS = 2000

_KEY = bindparam("key", type_=BigInteger)
_LOCK_TO_COMMIT = select(func.pg_advisory_xact_lock(_KEY))
_TRY_TO_COMMIT = select(func.pg_try_advisory_xact_lock(_KEY))
_TRY_LOCK = select(func.pg_try_advisory_lock(_KEY))
_UNLOCK = select(func.pg_advisory_unlock(_KEY))

_CAUSES = {
    psycopg.errors.DiskFull: "cannot grow",
    psycopg.errors.InsufficientPrivilege: "is read-only or closed to this role",
    psycopg.errors.LockNotAvailable: "is held by another writer",
    psycopg.errors.ReadOnlySqlTransaction: "is read-only",
}


class PostgresDatabase:
    """The log's tables in one schema. Writers take turns at an advisory lock, which each holds until it commits.

    So records become visible in the order of their `seq`, and a reader that follows the head can skip none.
    """

    was_overtaken = False

    def __init__(self, url: str, *, create: bool) -> None:
        self._name = shown(url)
        self._settings = dict(_SESSION)
        try:
            self._options: dict[str, Any] = {**_DEFAULTS, **conninfo_to_dict(libpq_url(url)), "client_encoding": "UTF8"}
        except (psycopg.Error, UnicodeError):
            raise malformed(url) from None  # libpq's own complaint quotes the URL.
        # The ping replaces a connection that a restart of the server has broken.
        self._engine = create_engine(
            "postgresql+psycopg://", creator=self._connect, pool_pre_ping=True, max_overflow=-1, use_native_hstore=False
        )
        try:
            self._open(create)
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._failures_explained(), self._engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with self.reading() as connection:
            connection.exec_driver_sql(f"{_BEGIN}; SET LOCAL lock_timeout = '{LOCK_TIMEOUT}s'; {_DURABLE}")
            connection.execute(_LOCK_TO_COMMIT, self._key("writer"))
            self._format(connection)  # A later release may have migrated the log since we opened it.
            connection.info["copied"] = 0
            yield connection
            if connection.info["copied"] >= _MANY_ROWS:
                connection.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {records.name}, {mentions.name}")
            connection.commit()

    @contextmanager
    def writing_if_free(self) -> Iterator[Connection]:
        # Only the cache is written so, and under a lock of its own it goes on filling during a long ingest.
        with self.reading() as connection:
            connection.exec_driver_sql(f"{_BEGIN}; SET LOCAL lock_timeout = '10ms'; SET LOCAL synchronous_commit = off")
            if not connection.scalar(_TRY_TO_COMMIT, self._key("cache")):
                raise FallenAngelError(f"{self._name} is held by another writer.")
            yield connection
            connection.commit()

    @contextmanager
    def sole(self, name: str) -> Iterator[bool]:
        key = self._key(f"sole {name}")
        with self._failures_explained():
            connection = self._engine.connect()
        with connection:
            with self._failures_explained():
                held = bool(connection.scalar(_TRY_LOCK, key))
            try:
                yield held
            finally:
                if held:
                    with suppress(DBAPIError):  # If the connection was lost, the lock went with it.
                        connection.execute(_UNLOCK, key)

    def insert(self, connection: Connection, table: Table, columns: Sequence[str], rows: Sequence[Any]) -> None:
        if not rows:
            return
        driver: Any = connection.connection.driver_connection
        with driver.cursor() as cursor, cursor.copy(f"COPY {table.name} ({', '.join(columns)}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        connection.info["copied"] = connection.info.get("copied", 0) + len(rows)

    def loading(self, connection: Connection, table: Table) -> AbstractContextManager[None]:
        return nullcontext()  # Dropping an index would lock the readers out.

    def close(self) -> None:
        self._engine.dispose()

    def _connect(self) -> psycopg.Connection[Any]:
        # Queries run outside any transaction. None is prepared, since a plan made for a small log is slow on a big one.
        connection = psycopg.connect(autocommit=True, prepare_threshold=None, **self._options)
        try:
            self._configure(connection)
        except BaseException:
            connection.close()
            raise
        return connection

    def _configure(self, connection: Any) -> None:
        connection.execute(_SET, (list(self._settings), list(self._settings.values())))

    def _open(self, create: bool) -> None:
        with self.reading() as connection:
            self._schema = postgres_catalog.schema(connection)
            if self._schema is not None:
                # An earlier schema on the path may hold another program's table of the same name as one of ours.
                self._settings["search_path"] = sql.Identifier(self._schema).as_string()
                self._configure(connection.connection.driver_connection)
            version = self._format(connection)
        if version == latest_format():
            return
        if version is None and not create:
            raise no_log(self._name)
        with self.writing() as connection:
            if (version := self._format(connection)) is None:  # Another process may have come first.
                postgres_catalog.create_tables(connection, self._name)
            else:
                migrate(connection, version)

    def _format(self, connection: Connection) -> int | None:
        """None where there is no log. One that is too new is refused."""
        return stored_format(connection, self._name) if postgres_catalog.has_log(connection) else None

    def _key(self, lock: str) -> dict[str, int]:
        """Advisory locks are numbered across a whole database, in which each schema may hold a log."""
        digest = sha256(f"fallenangel\0{self._schema}\0{lock}".encode(errors="backslashreplace")).digest()
        return {"key": int.from_bytes(digest[:8], signed=True)}

    @contextmanager
    def _failures_explained(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, psycopg.Error) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            # Not chained: the driver's error holds the connection, and the connection its password.
            raise FallenAngelError(f"{self._name} {_explained(cause)}.") from None


def _explained(error: BaseException | None) -> str:
    said = " ".join(str(error).partition("\n")[0].split())
    lost = isinstance(error, psycopg.OperationalError) and (error.sqlstate or "08").startswith(("08", "57P"))
    causes = (text for kind, text in _CAUSES.items() if isinstance(error, kind))
    return f"{next(causes, 'cannot be reached' if lost else 'cannot be used')} ({said})"
