"""The SQLite back end: all that the store knows of that database."""

import os
import re
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from hashlib import sha256
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

from sqlalchemy import Connection, NullPool, QueuePool, Table, create_engine
from sqlalchemy.exc import DBAPIError

from ...events.errors import FallenAngelError
from ..format.migrations import latest_format, migrate, stored_format
from ..format.schema import formats, guards, metadata
from .database import LOCK_TIMEOUT, no_log
from .sqlite_damage import damage
from .sqlite_read_only import ReadOnlyFile

# SQLite's own wait cannot be interrupted, so a long one is made of short ones that let Ctrl-C in.
_SHORT_WAIT_MS = 250
_READER_WAIT_MS = 60_000
_PAGE_CACHE_KIB = 128 * 1024
_WAL_KEPT_BYTES = 16 * 1024 * 1024
_ROWS_PER_INSERT = 50
_WAL = "PRAGMA journal_mode = WAL"
_INDEXES = "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = ? AND sql NOT NULL ORDER BY rowid"

_CAUSES = {
    sqlite3.SQLITE_BUSY: "is held by another writer",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened",
    sqlite3.SQLITE_CORRUPT: "is damaged",
    sqlite3.SQLITE_FULL: "cannot grow",
    sqlite3.SQLITE_IOERR: "could not be read or written: its disk may be full or failing",
    sqlite3.SQLITE_NOTADB: "is not a fallenangel database, or is damaged",
    sqlite3.SQLITE_READONLY: "is read-only",
}


class SqliteDatabase:
    """One SQLite file, in WAL mode so that readers and the writer never wait for each other."""

    def __init__(self, path: Path, *, create: bool, as_found: bool = False) -> None:
        self._name = str(path)
        self._closing = ExitStack()
        with self._failures_explained():
            self._path = Path(os.path.realpath(path))
            self._check_place(create)
            self._writable = all(os.access(p, os.W_OK) for p in (self._path, self._path.parent) if p.exists())
        self._read_only = None if self._writable else ReadOnlyFile(self._path, self._name)
        self._mode = "rwc" if create else "rw"
        # A read-only connection may have been told that the file cannot change, so it serves one question only.
        pool = {"poolclass": QueuePool, "max_overflow": -1} if self._writable else {"poolclass": NullPool}
        self._engine = create_engine("sqlite://", creator=self._connect, **pool)
        try:
            self._refuse_damage(check_pages=not as_found)
            self._open(create)
            if self._writable and not as_found:
                self._return_to_wal()
        except BaseException:
            self.close()
            raise
        self._mode = "rw"

    @property
    def was_overtaken(self) -> bool:
        return self._read_only is not None and self._read_only.was_overtaken

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with (
            self._failures_explained(),
            self._read_only.reading(self._engine) if self._read_only else self._engine.connect() as connection,
        ):
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with self.reading() as connection:
            if self._writable:
                _when_free(connection, _WAL, LOCK_TIMEOUT)
            _when_free(connection, "BEGIN IMMEDIATE", LOCK_TIMEOUT)
            self._format(connection)  # A later release may have migrated the file since we opened it.
            yield connection
            connection.commit()

    @contextmanager
    def writing_if_free(self) -> Iterator[Connection]:
        with self.reading() as connection:
            # NORMAL commits without a sync. OFF would also skip a checkpoint's, and put the log itself at risk.
            connection.exec_driver_sql("PRAGMA synchronous = NORMAL")
            try:
                _when_free(connection, "BEGIN IMMEDIATE", 0)
                yield connection
                connection.commit()
            finally:
                connection.rollback()
                connection.exec_driver_sql("PRAGMA synchronous = FULL")

    @contextmanager
    def sole(self, name: str) -> Iterator[bool]:
        # The write lock of an empty database beside the log: SQLite knows how to lock a file on every system.
        digest = sha256(name.encode(errors="backslashreplace")).hexdigest()[:16]
        with ExitStack() as stack:
            with self._failures_explained():
                lock = sqlite3.connect(f"{self._path}-lock-{digest}", timeout=0, check_same_thread=False)
                stack.callback(lock.close)
                held = _take(lock)
            yield held

    def insert(self, connection: Connection, table: Table, columns: Sequence[str], rows: Sequence[Any]) -> None:
        # A failure undoes the whole transaction, so OR FAIL only spares SQLite a journal for each statement.
        opening = f"INSERT OR FAIL INTO {table.name} ({', '.join(columns)}) VALUES "
        marks = f"({', '.join('?' * len(columns))})"
        whole = len(rows) - len(rows) % _ROWS_PER_INSERT
        if whole:
            values = chain.from_iterable(rows[:whole])
            groups = list(zip(*[values] * (_ROWS_PER_INSERT * len(columns)), strict=True))
            connection.exec_driver_sql(opening + ", ".join([marks] * _ROWS_PER_INSERT), groups)
        if rest := rows[whole:]:
            connection.exec_driver_sql(opening + marks, rest)

    @contextmanager
    def loading(self, connection: Connection, table: Table) -> Iterator[None]:
        # Sorting once takes half the time of keeping indexes in order. If the load fails, the rollback restores them.
        indexes = connection.exec_driver_sql(_INDEXES, (table.name,)).all()
        for name, _ in indexes:
            connection.exec_driver_sql(f'DROP INDEX "{name}"')
        yield
        for _, definition in indexes:
            connection.exec_driver_sql(definition)

    def close(self) -> None:
        self._engine.dispose()
        self._closing.close()

    def _check_place(self, create: bool) -> None:
        if self._path.is_dir():
            raise FallenAngelError(f"{self._name} is a folder, not a database file.")
        if not create and not self._path.exists():
            raise no_log(self._name)
        if self._path.exists() and self._path.stat().st_size == 1:  # SQLite would take it for empty, and overwrite it.
            raise FallenAngelError(f"{self._name} {_CAUSES[sqlite3.SQLITE_NOTADB]}.")
        if not self._path.parent.is_dir():
            raise FallenAngelError(f"{self._name} cannot be created: its folder does not exist.")

    def _connect(self) -> sqlite3.Connection:
        return self._read_only.connect(self._connect_as) if self._read_only else self._connect_as(f"mode={self._mode}")

    def _connect_as(self, access: str) -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{self._path.as_uri()}?{access}",
            uri=True,
            timeout=_READER_WAIT_MS / 1000,
            isolation_level=None,
            check_same_thread=False,
        )
        try:
            connection.executescript(
                f"PRAGMA synchronous = FULL; PRAGMA cache_size = -{_PAGE_CACHE_KIB};"
                f"PRAGMA journal_size_limit = {_WAL_KEPT_BYTES}; PRAGMA recursive_triggers = ON;"
                "PRAGMA cell_size_check = ON"
            )
        except BaseException:
            connection.close()
            raise
        return connection

    def _refuse_damage(self, *, check_pages: bool) -> None:
        try:
            with self.reading() as connection:
                found = damage(connection, self._path, check_pages=check_pages)
        except UnicodeError:  # The driver's, when SQLite's complaint quotes bytes that are not text.
            found = "its list of tables cannot be read"
        if found:
            raise FallenAngelError(f"{self._name} is damaged: {found}. Keep it as evidence, and go back to a copy.")

    def _return_to_wal(self) -> None:
        """A copy made by VACUUM INTO or from a dump has lost the mode. If it is in use, the next writer sees to it."""
        with suppress(FallenAngelError), self.reading() as connection:
            _when_free(connection, _WAL, 0)

    def _open(self, create: bool) -> None:
        with self.reading() as connection:
            version = self._format(connection)
            if version == latest_format():
                return
            if version is None:
                if not create:
                    raise no_log(self._name)
            elif not self._writable:
                self._read_a_migrated_copy(connection)
                return
        with self.writing() as connection:
            if (version := self._format(connection)) is None:  # Another process may have come first.
                _create_tables(connection)
            else:
                migrate(connection, version)

    def _read_a_migrated_copy(self, connection: Connection) -> None:
        """An older log that cannot be written to, such as an auditor's, is read as it stood when it was opened."""
        copy = Path(self._closing.enter_context(TemporaryDirectory()), self._path.name)
        with closing(sqlite3.connect(copy)) as target:
            cast(sqlite3.Connection, connection.connection.driver_connection).backup(target)
        SqliteDatabase(copy, create=False, as_found=True).close()
        self._path, self._read_only = copy, ReadOnlyFile(copy, self._name)

    def _format(self, connection: Connection) -> int | None:
        """None for an empty database. One that is someone else's, or too new, is refused."""
        tables = connection.exec_driver_sql("SELECT name FROM sqlite_master").scalars().all()
        if tables and formats.name not in tables:
            raise FallenAngelError(f"{self._name} is not a fallenangel database.")
        return stored_format(connection, self._name) if tables else None

    @contextmanager
    def _failures_explained(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error, OSError) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            raise FallenAngelError(f"{self._name} {_meaning(cause)} ({cause}).") from error


def is_part_of_a_database(path: Path) -> bool:
    """Whether a path is that of a SQLite file, or of one that SQLite keeps beside it."""
    owner = path.with_name(re.sub(r"(?<=.)-(wal|shm|journal)$", "", path.name))
    for file in filter(Path.is_file, {owner, path}):
        # SQLite itself is asked: closing a file that we had opened would drop this process's locks on it.
        uri = f"{file.as_uri()}?mode=ro&immutable=1"
        try:
            with closing(sqlite3.connect(uri, uri=True)) as connection:
                if connection.execute("PRAGMA page_count").fetchone()[0]:
                    return True
        except sqlite3.Error as error:
            if _code(error) == sqlite3.SQLITE_CORRUPT:
                return True
    return False


def _code(error: BaseException | None) -> int:
    """SQLite's primary result code; 0 for an error that is not SQLite's."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _meaning(error: BaseException | None) -> str:
    # Our statements fit our tables, and we store only UTF-8.
    is_garbled = str(error).startswith(("no such column", "no such table", "Could not decode", "unsupported file"))
    return _CAUSES.get(sqlite3.SQLITE_CORRUPT if is_garbled else _code(error), "cannot be used")


def _take(lock: sqlite3.Connection) -> bool:
    try:
        lock.executescript("PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE")
    except sqlite3.Error as error:
        if _code(error) != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def _when_free(connection: Connection, statement: str, timeout: float) -> None:
    """Runs a statement that needs the write lock, trying for `timeout` seconds."""
    deadline = time.monotonic() + timeout
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {_SHORT_WAIT_MS if timeout else 0}").close()
    try:
        while True:
            try:
                connection.exec_driver_sql(statement).close()
                return
            except DBAPIError as error:
                if _code(error.orig) != sqlite3.SQLITE_BUSY or time.monotonic() >= deadline:
                    raise
            time.sleep(0.005)  # Where waiting could deadlock, SQLite answers at once.
    finally:
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {_READER_WAIT_MS}").close()


def _create_tables(connection: Connection) -> None:
    metadata.create_all(connection, checkfirst=False)
    for trigger, (table, change) in guards("update", "delete").items():
        connection.exec_driver_sql(
            f"CREATE TRIGGER {trigger} BEFORE {change.upper()} ON {table} "
            "BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END"
        )
    connection.execute(formats.insert().values(version=latest_format()))
