"""Ingests large uploads in a process of their own, so that the server's interpreter is free to answer questions."""

import logging
import os
import signal
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from io import BytesIO
from multiprocessing import get_context, parent_process
from threading import Lock, Thread
from typing import IO, Any, cast

from ...events.errors import FallenAngelError
from ..api.declaration import Given, arguments
from ..api.rows import Rows
from ..commands.intake.held import HeldItem
from ..commands.intake.ingest import ingest
from ..database import Database, log_of
from ..jobs.gate import NO_GATE, Gate, admit
from ..logs import log_to_standard_error

#: A smaller upload is stored in less time than the process takes to start.
LEAST_BYTES = 100_000


class IngestProcess:
    """It starts with the first large upload. Its answer comes after its commit, so a sender sees its own events."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._pool: ProcessPoolExecutor | None = None

    def ingest(
        self, database: Database, given: Given, content: IO[bytes], gate: Gate = NO_GATE
    ) -> Rows[Any] | HeldItem:
        size = content.seek(0, os.SEEK_END)
        content.seek(0)
        if size < LEAST_BYTES:
            return admitted(database, given, gate)
        with self._lock:
            level = logging.getLogger("fallenangel").getEffectiveLevel()
            self._pool = pool = self._pool or ProcessPoolExecutor(1, get_context("spawn"), _begin, (level,))
        sent = {**given, "sources": [BytesIO(content.read())]}
        try:
            return pool.submit(_ingest, log_of(database).address, sent, gate).result()
        except BrokenProcessPool:
            with self._lock:
                if self._pool is pool:
                    self._pool = None
            raise FallenAngelError(
                "The process that ingests has ended, and stored all of the file or none. Send it again."
            ) from None

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def admitted(database: Database, given: Given, gate: Gate) -> Rows[Any] | HeldItem:
    """Takes an upload through the gate, in this process."""
    [file], named = arguments(ingest, given, str)
    return admit(database, gate, cast(IO[bytes], file), **named)


def _begin(level: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which lets the requests in hand end.
    log_to_standard_error(level)
    Thread(target=_end_with_the_server, daemon=True).start()


def _end_with_the_server() -> None:
    if server := parent_process():
        server.join()
        os._exit(1)


_database = cache(Database)


def _ingest(address: str, given: Given, gate: Gate) -> Rows[Any] | HeldItem:
    return admitted(_database(address), given, gate)
