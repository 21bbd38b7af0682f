"""How each feed and each index's jobs are doing, for health and metrics."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Literal

from ...events.errors import FallenAngelError
from ..logs import log

TaskKind = Literal["feed", "index", "alerts", "destination"]


@dataclass(frozen=True, slots=True)
class TaskStatus:
    """One feed or one index's jobs, since this process began.

    `done` counts files ingested or written, and `rejected` the files moved aside. `failures` counts the runs that were
    cut short; `error` says why the latest run was, and is None once one succeeds. For `alerts` and a
    `destination`, `done` counts the alerts raised or delivered, and `waiting` those still to be delivered.
    A queue counts messages as files. While it is connected, `waiting` counts those that are not yet dealt with, and
    `lag_seconds` is the age of the first of them.
    """

    kind: TaskKind
    name: str
    done: int = 0
    rejected: int = 0
    failures: int = 0
    last_success: datetime | None = None
    error: str | None = None
    waiting: int | None = None
    lag_seconds: float | None = None


class StatusTracker:
    """One thread keeps it. `status` is replaced whole, so any other may read it."""

    def __init__(self, kind: TaskKind, name: str) -> None:
        self.status = TaskStatus(kind, name)

    def count(self, *, done: int = 0, rejected: int = 0) -> None:
        self.status = replace(self.status, done=self.status.done + done, rejected=self.status.rejected + rejected)

    def lag(self, waiting: int | None, seconds: float | None) -> None:
        self.status = replace(self.status, waiting=waiting, lag_seconds=seconds)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Notes a run's failure instead of raising it, since the next run tries again."""
        try:
            yield
        except Exception as error:
            self.failed(error)
        else:
            self.succeeded()

    def failed(self, error: BaseException) -> None:
        """A lasting failure is logged once."""
        expected = isinstance(error, FallenAngelError | OSError)
        reason = str(error) if expected else repr(error)
        if reason != self.status.error:
            task = {self.status.kind: self.status.name}
            log("job failed", logging.ERROR, **task, reason=reason, exc_info=False if expected else error)
        self.status = replace(self.status, failures=self.status.failures + 1, error=reason)

    def succeeded(self) -> None:
        if self.status.error is not None:
            log("job recovered", logging.INFO, **{self.status.kind: self.status.name})
        self.status = replace(self.status, last_success=datetime.now(UTC), error=None)
