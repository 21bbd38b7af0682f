"""What the log needs of a database, and the portable ways of asking it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from sqlalchemy import Connection, Executable, Row, Table, bindparam

from ...events.errors import NotFoundError

#: How long a writer waits for its turn, in seconds.
LOCK_TIMEOUT = 600

#: How many values go into one IN list; well inside every database's limit on parameters.
KEYS_AT_ONCE = 900

#: Stands for the IN list of a statement that is run through `rows_for`.
KEYS = bindparam("keys", expanding=True)  # type: ignore[var-annotated]

AnyRow = Row[*tuple[Any, ...]]


class Database(Protocol):
    """A back end. Inside each of its contexts, a failure of the database is raised as a `FallenAngelError`."""

    @property
    def was_overtaken(self) -> bool:
        """Whether the log has ever changed under a read that held no lock, which then failed for that cause alone."""

    def reading(self) -> AbstractContextManager[Connection]:
        """A connection for queries. They need no snapshot: what is at or before a position never changes."""

    def writing(self) -> AbstractContextManager[Connection]:
        """The one writer's transaction, once its turn comes. It is on disk when the context ends."""

    def writing_if_free(self) -> AbstractContextManager[Connection]:
        """A transaction that fails sooner than wait for its turn, and that a power cut may undo."""

    def sole(self, name: str) -> AbstractContextManager[bool]:
        """Whether the caller got this log's lock of that name, which one holder has at a time. It never waits.

        The lock is let go when the context ends, the process dies, or the connection to a server is lost.
        """

    def insert(self, connection: Connection, table: Table, columns: Sequence[str], rows: Sequence[Any]) -> None:
        """Adds tuples in bulk. Days are given as YYYY-MM-DD."""

    def loading(self, connection: Connection, table: Table) -> AbstractContextManager[None]:
        """For filling an empty table, which may be without its indexes until the context ends."""

    def close(self) -> None:
        """Lets go of every connection."""


def no_log(name: str) -> NotFoundError:
    return NotFoundError(f"There is no log at {name}. `fallenangel ingest` or `fallenangel demo` makes one.")


def rows_for(connection: Connection, statement: Executable, keys: Iterable[Any], **values: object) -> Iterator[AnyRow]:
    """The rows of a statement that has `KEYS` in it, for any number of keys."""
    ordered = sorted(keys)
    for start in range(0, len(ordered), KEYS_AT_ONCE):
        yield from connection.execute(statement, {"keys": ordered[start : start + KEYS_AT_ONCE], **values}).all()
