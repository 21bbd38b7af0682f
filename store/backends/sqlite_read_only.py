"""Reads a SQLite file that we may not write to, while its owner may.

Reading in WAL mode takes two files beside the database, which we could not make, or not clear away. If they are not
there, nobody has it open and the file is whole by itself. It is then read with no lock, so the owner may come and write
under the reader, and what was read counts only if the file is afterwards as it was.
"""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, Engine

from ...events.errors import FallenAngelError

_TRIES, _PAUSE = 20, 0.01


class FileChangedError(FallenAngelError):
    """A read that was overtaken by a write. It says nothing of the file's soundness."""

    def __init__(self, name: str) -> None:
        super().__init__(
            f"{name} changed while it was being read: a user who may not write to it cannot lock it. "
            "Try again, or read a copy."
        )


class ReadOnlyFile:
    def __init__(self, path: Path, name: str) -> None:
        self._path = path
        self._name = name
        #: Whether any read was overtaken, even one whose error a caller has swallowed.
        self.was_overtaken = False

    def connect(self, connect: Callable[[str], sqlite3.Connection]) -> sqlite3.Connection:
        """Tries for a moment, since the owner may be in the middle of making or removing the journal."""
        for _ in range(_TRIES):
            with suppress(sqlite3.OperationalError):
                return connect(self._access())
            time.sleep(_PAUSE)
        return connect(self._access())

    @contextmanager
    def reading(self, engine: Engine) -> Iterator[Connection]:
        """A new connection. If it holds no lock and the file changes, that is raised in place of any other error."""
        before, is_locked = self._state(), False
        try:
            with engine.connect() as connection:
                # SQLite does not use the journal of a file that it was told is immutable.
                is_locked = connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
                yield connection
        except Exception:
            if not is_locked:
                self._check(before)
            raise
        if not is_locked:
            self._check(before)

    def _access(self) -> str:
        in_use = any(Path(f"{self._path}-{journal}").exists() for journal in ("wal", "journal"))
        return "mode=ro" if in_use else "mode=ro&immutable=1"

    def _state(self) -> tuple[int, int, int]:
        status = self._path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns

    def _check(self, before: tuple[int, int, int]) -> None:
        if self._state() != before:
            self.was_overtaken = True
            raise FileChangedError(self._name) from None
