"""Starts the feeds and the calendar jobs, and says how they are doing.

APScheduler only wakes them. What is due is worked out at each waking, so a late or lost one loses nothing.
"""

import logging
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from threading import Event, Lock, main_thread
from typing import Any

from ...events.errors import FallenAngelError, UsageError, did_you_mean
from ...replay.rulebooks import FALLEN_ANGELS
from ..api.arguments import IndexName
from ..database import Database
from .drop_folder import DropFolder
from .gate import NO_GATE, Gate
from .index_jobs import IndexJobs
from .queue_feed import QueueFeed
from .schedule import NEW_YORK
from .settings import Feed, FeedSettings, JobSettings, QueueSettings
from .status import TaskStatus

__all__ = ["Scheduler", "TaskStatus", "start"]


class Scheduler:
    """Settings that cannot work are refused here, before anything runs."""

    def __init__(
        self,
        database: Database,
        feeds: Sequence[Feed],
        jobs: JobSettings,
        indices: Mapping[str, IndexName],
        gate: Gate = NO_GATE,
    ) -> None:
        self._jobs = jobs
        self._stopping, self._running = Event(), Lock()
        self._clock: Any = None
        folders = [feed for feed in feeds if isinstance(feed, FeedSettings)]
        if len({feed.folder.resolve() for feed in folders}) < len(folders):
            raise UsageError("Two feeds have the same folder: expected one for each, since it says how files are read.")
        self._indices = _index_jobs(database, jobs, indices, gate, self._stopping)
        self._folders = [DropFolder(database, feed, self._stopping, gate) for feed in folders]
        self._queues = [
            QueueFeed(database, feed, self._stopping, gate) for feed in feeds if isinstance(feed, QueueSettings)
        ]
        if len({queue.tracker.status.name for queue in self._queues}) < len(self._queues):
            raise UsageError("Two feeds have the same queue: expected one for each.")
        self._feeds: list[DropFolder | QueueFeed] = [*self._folders, *self._queues]
        for each in self._feeds:
            each.prepare()

    def start(self) -> None:
        for queue in self._queues:
            queue.start()
        if not (self._folders or self._indices):
            return
        self._clock = clock = _clock(threads=len(self._folders) + 2)
        now = datetime.now(UTC)
        for folder in self._folders:
            clock.add_job(folder.poll, "interval", seconds=folder.settings.poll_seconds, next_run_time=now)
        if self._indices:
            at = self._jobs.at
            clock.add_job(self.run_jobs, "interval", seconds=self._jobs.poll_seconds, next_run_time=now)
            # Every day, with no weekdays named: each index's calendar says which days have work.
            clock.add_job(self.run_jobs, "cron", hour=at.hour, minute=at.minute, second=at.second, timezone=NEW_YORK)
        clock.start()

    def run_jobs(self) -> None:
        """Does what is due, once the files that came while the service was down are in the log."""
        for feed in self._feeds:
            while not feed.caught_up.wait(1):
                if not main_thread().is_alive():  # A program that ends without `stop` would wait here for ever.
                    return
        with self._running:
            for index in self._indices:
                if not self._stopping.is_set():
                    index.run()

    def status(self) -> list[TaskStatus]:
        """Each feed, and each index that has jobs or has had something to report."""
        indices = [(index.scheduled, index.tracker.status) for index in self._indices]
        return [
            *(feed.tracker.status for feed in self._feeds),
            *(status for scheduled, status in indices if scheduled or status.done or status.failures),
        ]

    def stop(self) -> None:
        """Waits for the file or job in hand, and begins no other."""
        self._stopping.set()
        for feed in self._feeds:
            feed.caught_up.set()
        for queue in self._queues:
            queue.join()
        if self._clock is not None and self._clock.running:
            self._clock.shutdown()


def start(
    database: Database,
    feeds: Sequence[Feed],
    jobs: JobSettings,
    indices: Mapping[str, IndexName],
    gate: Gate = NO_GATE,
) -> Scheduler:
    """Runs the feeds and jobs in the background. With no feed and no folder for the jobs, nothing runs."""
    scheduler = Scheduler(database, feeds, jobs, indices, gate)
    scheduler.start()
    return scheduler


def _clock(threads: int) -> Any:
    from apscheduler.executors.pool import ThreadPoolExecutor
    from apscheduler.schedulers.background import BackgroundScheduler

    # It warns of each poll that it skips while the last is still at work, which is just what is wanted.
    logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)
    return BackgroundScheduler(
        timezone=UTC,
        executors={"default": ThreadPoolExecutor(threads)},
        # By default a run that is more than a second late is dropped.
        job_defaults={"misfire_grace_time": None, "coalesce": True, "max_instances": 1},
    )


def _index_jobs(
    database: Database, jobs: JobSettings, indices: Mapping[str, IndexName], gate: Gate, stopping: Event
) -> list[IndexJobs]:
    """The chosen indices, and then the others that are served, which someone may have published by hand."""
    if jobs.folder is None:
        return []
    chosen = [name for name in FALLEN_ANGELS if name in indices] if jobs.indices is None else jobs.indices
    by_name: dict[str, IndexJobs] = {}
    for name in dict.fromkeys([*chosen, *indices]):
        if name not in indices:
            raise UsageError(f"jobs.indices: there is no index {name!r}.{did_you_mean(name, indices)}")
        index = IndexJobs(database, indices[name], jobs, gate.limits, stopping, scheduled=name in chosen)
        if index.scheduled and index.name in by_name:
            raise UsageError(f"jobs.indices: two rulebooks would publish as {index.name}. Give each its own `index`.")
        by_name.setdefault(index.name, index)
    try:
        jobs.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FallenAngelError(f"The jobs' folder {jobs.folder} cannot be used: {error.strerror}.") from None
    return list(by_name.values())
