"""One index's files. A job is done if its file is there, so there is no other state to lose."""

import logging
from collections import defaultdict
from datetime import UTC, date, datetime
from hashlib import sha256
from pathlib import Path
from threading import Event
from typing import Any

from ...engine.calendar.months import Month, first_day, month_of, month_text, read_month
from ...engine.market.timetable import Timetable
from ...events.errors import FallenAngelError, NotFoundError
from ...events.models import Published
from ...events.whole_files import write_new
from ...replay.audit.publication_rows import Restatement
from ...replay.audit.publications import digest, publications, recorded_rulebook
from ...replay.membership.results import Member
from ...replay.rulebooks import SHIPPED
from ..api.arguments import IndexName
from ..api.open_log import rulebook
from ..api.rows import Rows
from ..commands.audit.level_restatements import restated_levels
from ..database import Database, log_of
from ..formats import as_csv
from ..logs import log
from .daily_files import DailyFiles
from .level_jobs import LevelJobs
from .publication_gate import ACTOR, PublicationGate
from .schedule import NEW_YORK, Job, Kind, jobs_between, last_day_due
from .settings import GateSettings, JobSettings
from .status import StatusTracker

SINCE = "since.txt"
#: A first start carries on from a publication that is at most this many months old.
MOST_MONTHS_RESUMED = 12


class IndexJobs:
    """An index that is not `scheduled` is only watched for restatements."""

    def __init__(
        self,
        database: Database,
        index: IndexName,
        settings: JobSettings,
        limits: GateSettings,
        stopping: Event,
        *,
        scheduled: bool,
    ) -> None:
        assert settings.folder is not None
        self.name = database.indices(index)[0].index
        self.tracker = StatusTracker("index", self.name)
        self.scheduled = scheduled
        self._database, self._index, self._settings, self._stopping = database, index, settings, stopping
        self._limits = limits
        self._levels = LevelJobs(database, index, settings.levels, limits, stopping)
        self._daily = DailyFiles(database, index, settings, limits, stopping, self.tracker)
        self._folder = settings.folder / self.name
        self._started = datetime.now(NEW_YORK).date()
        self._compared: tuple[int, str] | None = None

    def run(self) -> None:
        """Does all that is due, oldest first. A job that fails holds back the later ones until the next run."""
        with self.tracker.attempt():
            try:
                store = log_of(self._database).store()
            except NotFoundError:  # The first feed has yet to make the log.
                return
            with store.database.sole("jobs") as ours:
                if ours and store.head().seq:
                    if self.scheduled:
                        self._catch_up()
                    self._report_restatements()

    def _catch_up(self) -> None:
        position = log_of(self._database).position(None)
        book, published = rulebook(self._index, "historical"), self._published(position)
        timetable = Timetable(book, log_of(self._database).replayer().view(position).schedule_changes)
        first = self._settings.since or self._since(max(published, default=None))
        gate = PublicationGate(log_of(self._database), self._index, self._limits)
        last = last_day_due(datetime.now(UTC), self._settings.at)
        for job in jobs_between(book, timetable, first, last):
            if self._stopping.is_set():
                return
            if job.kind is not Kind.PUBLICATION:
                self._write_projected(job)
            elif job.month in published:
                gate.note_published(job.month)
                self._write_publications(job.month, published[job.month])
            elif gate.passes(job.month):
                self._write_publications(job.month, self._publish(job.month))
        self._levels.catch_up(first, last)
        if self._settings.daily_files:
            self._daily.catch_up(self._folder / "daily", first, last)

    def _since(self, latest: Month | None) -> date:
        """The first day with jobs. It is settled once, and kept beside the files."""
        path = self._folder / SINCE
        if not path.exists():
            since = self._started
            if latest is not None and month_of(since) - latest <= MOST_MONTHS_RESUMED:
                since = min(since, first_day(latest))
            write_new(path, [f"{since}\n"])
            log("jobs begin", index=self.name, since=str(since))
        try:
            return date.fromisoformat(path.read_text(encoding="utf-8-sig").strip())
        except ValueError:
            raise FallenAngelError(f"{path}, line 1: expected the first day with jobs, as YYYY-MM-DD.") from None

    def _write_projected(self, job: Job) -> None:
        path = self._path(job.month, f"{job.kind.name.lower()}-{job.day}")
        if not path.exists():
            self._write(path, self._database.profile(self._index, job.as_of, projected=True))

    def _publish(self, month: Month) -> list[Published]:
        for warning in self._database.publish(self._index, first_day(month), actor=ACTOR).warnings:
            log("published with a warning", logging.WARNING, warning=warning)
        return self._published(log_of(self._database).position(None))[month]

    def _write_publications(self, month: Month, published: list[Published]) -> None:
        """Each file holds what its record vouches for, whatever has happened since to the log or the rulebook."""
        for number, each in enumerate(published, 1):
            path = self._path(month, "publication" if number == 1 else f"publication-{number}")
            if path.exists():
                continue
            [profile] = (
                log_of(self._database).replayer().index(recorded_rulebook(each), each.position).profiles(month, month)
            )
            if digest(profile) != each.digest:
                raise FallenAngelError(f"{path} cannot be written as it was published. Run `fallenangel verify`.")
            self._write(path, Rows(Member, profile.members, position=each.position))

    def _report_restatements(self) -> None:
        # A shipped rulebook cannot change while the service runs, so it is not read until it has a publication.
        rules = "" if self._index in SHIPPED else rulebook(self._index, "historical").digest
        state = log_of(self._database).position(None), rules
        if state == self._compared or self._stopping.is_set():
            return
        position = state[0]
        if unreported := self._unreported(position):
            found = self._database.restatements(self._index, known_at=position)
            for month, path in unreported.items():
                rows = [row for row in found if row.month == month]
                causes = sorted({cause for row in rows for cause in row.cause})
                log("restated", logging.WARNING, index=self.name, month=month, bonds=len(rows), causes=causes[:20])
                self._write(path, Rows(Restatement, rows, position=position, warnings=found.warnings))
        self._report_restated_levels(position)
        self._compared = state

    def _report_restated_levels(self, position: int) -> None:
        """The file is named by what it says was published and is so today, so each distinct report is written once."""
        differing = restated_levels(log_of(self._database), self._index, position)
        name = sha256(repr([(each.day, each.record.id, today) for each, today in differing]).encode()).hexdigest()[:12]
        path = self._folder / "levels" / f"restatement-{name}.csv"
        if differing and not path.exists():
            rows = self._database.level_restatements(self._index, every_day=True, known_at=position)
            material = sum(row.material for row in rows)
            log("levels restated", logging.WARNING, index=self.name, days=len(rows), material=material)
            self._write(path, rows)

    def _unreported(self, position: int) -> dict[str, Path]:
        """A restatement is named by the digests that it leads from and to, so each distinct one has one file."""
        paths = {}
        for month, (*_, latest) in sorted(self._published(position).items()):
            replay, _ = log_of(self._database).replay(self._index, position, latest.rules)
            today = digest(replay.profile(month))
            path = self._path(month, f"restatement-{latest.digest[:12]}-{today[:12]}")
            if today != latest.digest and not path.exists():
                paths[latest.month] = path
        return paths

    def _published(self, position: int) -> dict[Month, list[Published]]:
        """Each month's publications, in log order."""
        by_month = defaultdict(list)
        for each in publications(log_of(self._database).store(), position):
            if each.index == self.name:
                by_month[read_month(each.month)].append(each)
        return dict(by_month)

    def _path(self, month: Month, name: str) -> Path:
        return self._folder / month_text(month) / f"{name}.csv"

    def _write(self, path: Path, rows: Rows[Any]) -> None:
        write_new(path, as_csv(rows))
        self.tracker.count(done=1)
        log("file written", file=str(path), rows=len(rows), position=rows.position, warnings=list(rows.warnings))
