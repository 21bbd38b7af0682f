"""Runs the alerts in the background. Each destination has a thread, so that a dead one holds up no other."""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from threading import Event, Thread

from ...events.errors import NotFoundError, UsageError, did_you_mean
from ...replay.rulebooks import FALLEN_ANGELS
from ..api.arguments import IndexName
from ..database import Database, log_of
from ..jobs.status import StatusTracker, TaskStatus
from .exchange import Exchange
from .index_watch import IndexWatch
from .raising import IndexAlerts, IntakeAlerts, Outbox
from .sending import Destination, Sender
from .settings import AlertSettings
from .webhook import Webhook

#: How often to ask whether the log has moved, which any process may have done.
_LOG_SECONDS = 0.05
#: How often to look at the feeds and gates, and for alerts that another process raised or that are to be sent again.
_OTHER_SECONDS = 0.25
#: How long an index is left after a look at it has failed.
_FAILED_SECONDS = 5
_STOP_SECONDS = 30


class Alerts:
    """Make it before the feeds start, so that what their first files change is news."""

    def __init__(self, database: Database, settings: AlertSettings, indices: Mapping[str, IndexName]) -> None:
        names = dict.fromkeys(FALLEN_ANGELS if settings.indices is None else settings.indices)
        for name in names:
            if name not in indices:
                raise UsageError(f"alerts.indices: there is no index {name!r}.{did_you_mean(name, indices)}")
        self._db = db = log_of(database)
        self._stopping = Event()
        self._senders = [
            Sender(db, name, destination, settings.delay, self._stopping)
            for name, destination in _destinations(settings).items()
        ]
        self._wakers = [Event() for _ in self._senders]
        outbox = Outbox(db, [each.name for each in self._senders], self._wake)
        self._indices = [IndexAlerts(outbox, IndexWatch(db, name, indices[name])) for name in names]
        self._intake = IntakeAlerts(outbox, settings.feed_down_seconds)
        self._failed_at: dict[IndexAlerts, float] = {}
        self._log = StatusTracker("alerts", "log")
        self._threads: list[Thread] = []

    def start(self, feeds: Callable[[], Sequence[TaskStatus]]) -> None:
        loops = [
            partial(self._repeat, self.watch_indices, _LOG_SECONDS),
            partial(self._repeat, lambda: self.watch_intake(feeds()), _OTHER_SECONDS),
            *(partial(self._keep_sending, *pair) for pair in zip(self._senders, self._wakers, strict=True)),
        ]
        self._threads = [Thread(target=loop, name="alerts", daemon=True) for loop in loops]
        for thread in self._threads:
            thread.start()

    def watch_indices(self) -> None:
        position = self._position()
        for index in self._indices:
            resting = time.monotonic() < self._failed_at.get(index, -_FAILED_SECONDS) + _FAILED_SECONDS
            if position and not resting and not self._stopping.is_set():
                index.poll(position)
                if index.tracker.status.error:
                    self._failed_at[index] = time.monotonic()

    def watch_intake(self, feeds: Sequence[TaskStatus]) -> None:
        if (position := self._position()) is not None:
            self._intake.poll(position, feeds)

    def status(self) -> list[TaskStatus]:
        watchers = [self._intake.tracker, *(each.tracker for each in self._indices)]
        failing = [self._log.status] if self._log.status.error else []
        return [*failing, *(each.status for each in watchers), *(each.status for each in self._senders)]

    def stop(self) -> None:
        """Waits for the alerts in hand. What is not yet raised or sent will be at the next start."""
        self._stopping.set()
        self._wake()
        deadline = time.monotonic() + _STOP_SECONDS
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _position(self) -> int | None:
        """None while there is no log, or it does not answer."""
        with self._log.attempt():
            try:
                return self._db.position(None)
            except NotFoundError:
                pass
        return None

    def _wake(self) -> None:
        for waker in self._wakers:
            waker.set()

    def _repeat(self, step: Callable[[], None], seconds: float) -> None:
        while not self._stopping.is_set():
            step()
            self._stopping.wait(seconds)

    def _keep_sending(self, sender: Sender, waker: Event) -> None:
        while not self._stopping.is_set():
            waker.clear()
            if self._position() is not None:
                sender.poll()
            waker.wait(_OTHER_SECONDS)


def _destinations(settings: AlertSettings) -> dict[str, Destination]:
    return {
        **{each.name: Webhook(each) for each in settings.webhooks},
        **{each.name: Exchange(each) for each in settings.exchanges},
    }
