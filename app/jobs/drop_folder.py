"""One drop folder. A file goes from it to `working`, and from there to `done`, `held` or `rejected`.

Moving it first keeps a sender's next file of that name from being filed unread. Whatever a crash leaves in `working`
is read again, which adds nothing that the log already has.
"""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime
from itertools import count
from pathlib import Path
from threading import Event

from ...events.errors import BadRecordsError, FallenAngelError
from ...events.feeds.tables.mapping import load_mapping
from ...events.whole_files import move, write_new
from ..commands.intake.held import HeldItem
from ..commands.intake.ingest import STORING
from ..database import Database, log_of
from ..formats import harmless
from ..logs import log
from .arrivals import Arrivals, FileState, is_open_for_writing, state_of
from .faults import is_an_outage, reasons
from .gate import NO_GATE, Gate, admit
from .settings import FeedSettings
from .status import StatusTracker

WORKING, DONE, HELD, REJECTED = "working", "done", "held", "rejected"
REPORT = ".report.txt"

# One name for every folder, since two machines may know the same folder by different paths.
_LOCK = "feeds"
# Leaves room for a number and `REPORT` in a file system's 255 bytes.
_LONGEST_NAME = 200
_DAY_IN_NAME = re.compile(r"(?<![0-9])((?:19|20)[0-9]{2})[-_.]?([0-9]{2})[-_.]?([0-9]{2})(?![0-9])")


class DropFolder:
    def __init__(self, database: Database, settings: FeedSettings, stopping: Event, gate: Gate = NO_GATE) -> None:
        self.settings = settings
        self.tracker = StatusTracker("feed", str(settings.folder))
        #: Set once the files that were waiting at the start are dealt with, or cannot be.
        self.caught_up = Event()
        self._database, self._stopping, self._gate = database, stopping, gate
        self._folder, self._working = settings.folder, settings.folder / WORKING
        self._arrivals = Arrivals(settings.settle_seconds)
        self._backlog: set[FileState] | None = None

    def prepare(self) -> None:
        """Makes the folders, and refuses settings under which no file could be read."""
        self._check_mapping()
        if Path(self._database.location).resolve().parent == self._folder.resolve():
            raise FallenAngelError(f"The drop folder {self._folder} holds the database: give it a folder of its own.")
        try:
            self._working.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FallenAngelError(f"The drop folder {self._folder} cannot be used: {error.strerror}.") from None

    def poll(self) -> None:
        """Takes each file that has finished arriving. A failure that is no file's fault leaves the rest for later."""
        with self.tracker.attempt():
            self._working.mkdir(exist_ok=True)
            found = self._arrivals.look(self._working, self._folder)
            in_use = {path.name for path in found if is_open_for_writing(path)}
            closed = {path: state for path, state in found.items() if path.name not in in_use}
            self._backlog = {state for state in closed.values() if self._backlog is None or state in self._backlog}
            if finished := {path: state for path, state in closed.items() if self._arrivals.has_settled(state)}:
                self._take_all(finished)
        if not self._backlog or self.tracker.status.error:
            self.caught_up.set()

    def _take_all(self, finished: dict[Path, FileState]) -> None:
        self._check_mapping()
        with log_of(self._database).store(create=True).database.sole(_LOCK) as ours:
            for path, state in finished.items():
                if not ours or self._stopping.is_set():
                    return
                if claimed := self._claim(path, state):
                    self._take(claimed, state)

    def _check_mapping(self) -> None:
        if self.settings.mapping:
            load_mapping(self.settings.mapping)

    def _claim(self, path: Path, state: FileState) -> Path | None:
        """The file's place in `working`. None if it has changed or gone, or must wait for an earlier namesake."""
        claimed = self._working / path.name
        if state_of(path) != state:
            return None
        if path != claimed:
            try:
                move(path, claimed)
            except (FileExistsError, FileNotFoundError):
                return None
        return claimed if state_of(claimed) == state else None

    def _take(self, path: Path, state: FileState) -> None:
        outcome = self._ingest(path)
        if state_of(path) != state:  # Its sender had only paused. It is read again once it has settled.
            return
        if outcome is None:
            move(path, _free_place(self._folder / DONE / f"{datetime.now(UTC):%Y-%m-%d}", path.name))
            self.tracker.count(done=1)
            return
        if isinstance(outcome, HeldItem):
            move(path, _free_place(self._folder / HELD / str(outcome.item), path.name))
            return
        aside = _free_place(self._folder / REJECTED, path.name)
        write_new(_report_of(aside), _report(path.name, outcome))
        move(path, aside)
        self.tracker.count(rejected=1)
        log("file rejected", logging.WARNING, file=str(aside), reason=reasons(outcome)[0])

    def _ingest(self, path: Path) -> Exception | HeldItem | None:
        """What kept the file out, if anything. A failure of the database or the machine is raised instead."""
        name, stages = str(self._folder / path.name), set()
        if self.settings.skip_bad:
            (self._folder / REJECTED).mkdir(exist_ok=True)
        try:
            with path.open("rb") as file:
                rows = admit(
                    self._database,
                    self._gate,
                    file,
                    name=name,
                    actor=self.settings.name or harmless(self._folder.name) or "feed",
                    skip_bad=self.settings.skip_bad,
                    rejects_in=self._folder / REJECTED,
                    progress=lambda stage, _done, _total: stages.add(stage),
                    **self.settings.reading(_day_in(path.name) if self.settings.snapshot else None),
                )
        except BadRecordsError as error:
            return error
        except Exception as error:
            if STORING in stages or is_an_outage(error):
                raise
            return error
        if isinstance(rows, HeldItem):
            return rows
        for level, lines in ((logging.INFO, rows.notes), (logging.WARNING, rows.warnings)):
            for line in lines:
                log("file read", level, file=name, note=line)
        return None


def _day_in(name: str) -> date:
    for found in _DAY_IN_NAME.finditer(name):
        with suppress(ValueError):
            return date(*map(int, found.groups()))
    raise FallenAngelError(f"{name} is taken for a snapshot: expected its day in its name, as YYYY-MM-DD or YYYYMMDD.")


def _free_place(folder: Path, name: str) -> Path:
    """A path that neither a file nor a report has."""
    short = Path(os.fsdecode(os.fsencode(name)[-_LONGEST_NAME:]))
    paths = (folder / (short if n == 1 else f"{short.stem}-{n}{short.suffix}") for n in count(1))
    return next(path for path in paths if not (os.path.lexists(path) or _report_of(path).exists()))


def _report_of(path: Path) -> Path:
    return path.with_name(path.name + REPORT)


def _report(name: str, fault: Exception) -> Iterator[str]:
    yield f"{harmless(name)} was refused at {datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC. Mend it and drop it again.\n\n"
    yield from (f"{harmless(reason)}\n" for reason in reasons(fault))
