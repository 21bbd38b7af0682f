"""Raises an alert for each change, once, however many processes watch the log."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from hashlib import sha256
from typing import TypeVar

import msgspec

from ...events.errors import FallenAngelError, NotFoundError
from ...store.writing.alerts import add_alerts, mark, move_mark
from ..api.open_log import OpenLog
from ..commands.intake.held import all_holds
from ..jobs.status import StatusTracker, TaskStatus
from ..logs import log
from .index_watch import IndexSeen, IndexWatch, today
from .news import News
from .places import open_place

_Seen = TypeVar("_Seen")


class Outbox:
    """Stores news with what was seen, in one transaction. `raised` wakes whoever sends alerts on."""

    def __init__(self, db: OpenLog, destinations: Sequence[str], raised: Callable[[], None]) -> None:
        self.db = db
        self._destinations, self._raised = destinations, raised

    def update(
        self, key: str, kind: type[_Seen], position: int, look: Callable[[_Seen | None], tuple[_Seen, list[News]]]
    ) -> int | None:
        """How many alerts were raised. None if another process was first, and all is to be looked at again."""
        database = self.db.store().database
        with database.reading() as connection:
            before = mark(connection, key)
        seen = None if before is None else msgspec.json.decode(before, type=kind)
        now, news = look(seen)
        if now == seen and not news:
            return 0
        with database.writing() as connection:
            if not move_mark(connection, key, before, msgspec.json.encode(now)):
                return None
            for name in self._destinations:
                open_place(connection, name)
            add_alerts(connection, [each.content(position) for each in news])
        if news:
            self._raised()
            log("alerts raised", of=key, alerts=len(news), position=position)
        return len(news)


class IndexAlerts:
    """An index that was never watched is compared with the log as this process found it, or with its first file."""

    def __init__(self, outbox: Outbox, watch: IndexWatch) -> None:
        self.tracker = StatusTracker("alerts", watch.name)
        self._outbox, self._watch = outbox, watch
        self._began = 0
        with suppress(NotFoundError):
            self._began = outbox.db.position(None)
        self._looked: tuple[int, date] | None = None

    def poll(self, position: int) -> None:
        if not position or (position, today()) == self._looked:
            return
        db, key = self._outbox.db, f"index {self._watch.name}"
        with self.tracker.attempt(), db.store().database.sole(f"alerts of {key}") as ours:
            if ours:
                position, day = db.position(None), today()  # Under the lock, so that no look goes back in the log.
                raised = self._outbox.update(key, IndexSeen, position, partial(self._look, position))
                if raised is not None:
                    self.tracker.count(done=raised)
                    self._looked = position, day

    def _look(self, position: int, seen: IndexSeen | None) -> tuple[IndexSeen, list[News]]:
        if seen is None and 0 < self._began < position:
            seen, _ = self._watch.look(self._began, None)
        return self._watch.look(position, seen)


class IntakeAlerts:
    """What the gates hold, in any process, and how this process's feeds are doing."""

    def __init__(self, outbox: Outbox, down_seconds: float) -> None:
        self.tracker = StatusTracker("alerts", "feeds and gates")
        self._outbox, self._down_seconds = outbox, down_seconds
        self._held_before = 0
        with suppress(FallenAngelError):
            self._held_before = max((each.item for each in all_holds(outbox.db)), default=0)
        self._failing_since: dict[str, float] = {}
        #: Whether each feed was down when this process last spoke of it. Speaking only of its own changes, it cannot
        #: contradict another process again and again.
        self._told: dict[str, bool] = {}

    def poll(self, position: int, tasks: Sequence[TaskStatus]) -> None:
        with self.tracker.attempt():
            self.tracker.count(done=self._outbox.update("held", int, position, self._of_holds) or 0)
            for task in tasks:
                if task.kind != "index" and (task.error or task.last_success):
                    self._check(task, position)

    def _of_holds(self, seen: int | None) -> tuple[int, list[News]]:
        last, news = self._held_before if seen is None else seen, []
        for hold in all_holds(self._outbox.db):
            if hold.item > last:
                last, stopped = hold.item, hold.stopped
                message = f"{stopped.name}, from {stopped.sender}, is held as item {last}: {stopped.cause}"
                news.append(
                    News("file_held" if stopped.kind == "file" else "publication_held", message, subject=str(last))
                )
        return last, news

    def _check(self, feed: TaskStatus, position: int) -> None:
        name, down, now = feed.name, feed.error is not None, time.monotonic()
        if not down:
            self._failing_since.pop(name, None)
        elif now - self._failing_since.setdefault(name, now) < self._down_seconds:
            return
        if self._told.get(name) == down:
            return
        message = f"The feed {name} is down: {feed.error}" if down else f"The feed {name} is back"
        news = [News("feed_down" if down else "feed_back", message, subject=name)]
        key = f"feed {sha256(name.encode(errors='backslashreplace')).hexdigest()}"  # A path may be too long for a key.
        raised = self._outbox.update(key, bool, position, lambda was: (down, [] if bool(was) == down else news))
        if raised is not None:
            self.tracker.count(done=raised)
            self._told[name] = down
