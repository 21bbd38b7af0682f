"""The front page's figures. They take whole replays, so a thread works them out and no request waits for long."""

import logging
from collections import OrderedDict
from dataclasses import dataclass, replace
from datetime import date
from threading import Event, Lock, Thread

from ....events.errors import FallenAngelError
from ....replay.analytics.statistics_rows import Statistics
from ...api.arguments import IndexName
from ...api.rows import Rows
from ...logs import log
from ..line_chart import LineChart, Points, line_chart
from ..request import FIRST_DAY, PageRequest
from .standing import Standing, rebased, standing, total_return_points

_MOST_KEPT = 16
_SECONDS_TO_STOP = 2


@dataclass(frozen=True)
class Figures:
    """One index's, so far. `no_level` and `no_summary` say why one will never come."""

    standing: Standing | None = None
    points: Points = ()
    no_level: str = ""
    summary: Statistics | None = None
    no_summary: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class Overview:
    """The leading indices on one day, at one position of the log. Once `done`, it never changes."""

    def __init__(self, request: PageRequest) -> None:
        self.position, self.day, self.as_of = request.position, request.day, request.asked.get("as_of")
        self.figures = dict.fromkeys(request.leading, Figures())
        self.chart: LineChart | None = None
        self.done = Event()
        #: Whether an error stood in for a figure. It may pass, as when the database comes back.
        self.failed = False
        self._database, self._rulebooks = request.database, request.indices
        self._working = Lock()

    def work_out(self, stop: Event | None = None) -> None:
        """Levels come first, as they do on the page."""
        steps = [(step, index) for step in (self._level, self._summary) for index in self.figures]
        with self._working:
            for step, index in steps:
                if self.done.is_set() or (stop and stop.is_set()):
                    return
                try:
                    figures = step(index, self._rulebooks[index], self.figures[index])
                except Exception as error:
                    self.failed, why, known = True, _reason(error), self.figures[index]
                    figures = replace(known, no_level=why) if step == self._level else replace(known, no_summary=why)
                self.figures = self.figures | {index: figures}  # A page that is reading the old one is not disturbed.
                if step == self._level:
                    self.chart = self._compared()
            self.done.set()

    def _level(self, index: str, rulebook: IndexName, figures: Figures) -> Figures:
        levels = self._database.levels(rulebook, FIRST_DAY, self.day, known_at=self.position)
        if (found := standing(index, levels)) is None:
            return replace(figures, no_level=next(iter(levels.warnings), "It has no level by this day."))
        count = len(levels.warnings)
        warned = f"The levels of {index} have {count:,} warning{'s' * (count > 1)}, which its page Performance lists."
        return replace(figures, standing=found, points=total_return_points(levels), warnings=(warned,) * bool(count))

    def _summary(self, _: str, rulebook: IndexName, figures: Figures) -> Figures:
        rows: Rows[Statistics] = self._database.statistics(rulebook, self.day, no_spreads=True, known_at=self.position)
        return replace(figures, summary=rows[0], notes=rows.notes, warnings=figures.warnings + rows.warnings)

    def _compared(self) -> LineChart | None:
        """From the first day on which every line has a level."""
        lines = {index: each.points for index, each in self.figures.items() if len(each.points) > 1}
        start = max((points[0][0] for points in lines.values()), default=self.day)
        return line_chart({index: rebased(points, start) for index, points in lines.items()})


class Overviews:
    """The last few that were asked for. One thread works on them, the latest first, and ends when all are done."""

    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[int, date], Overview] = OrderedDict()
        self._lock = Lock()
        self._stop = Event()
        self._thread: Thread | None = None

    def of(self, request: PageRequest) -> Overview:
        key = request.position, request.day
        with self._lock:
            if key not in self._kept:
                self._kept[key] = Overview(request)
            self._kept.move_to_end(key)
            if len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
            if self._thread is None and not self._kept[key].done.is_set():
                self._thread = Thread(target=self._work, name="overview", daemon=True)
                self._thread.start()
            return self._kept[key]

    def before(self, overview: Overview) -> Overview | None:
        """The latest finished answer to the same question. With it, a log that keeps growing still has figures."""
        with self._lock:
            kept = [each for each in self._kept.values() if each.done.is_set() and not each.failed]
        earlier = [each for each in kept if each.as_of == overview.as_of and each.position < overview.position]
        return max(earlier, key=lambda each: each.position, default=None)

    def forget(self, overview: Overview) -> None:
        with self._lock:
            self._kept.pop((overview.position, overview.day), None)

    def close(self) -> None:
        self._stop.set()
        if thread := self._thread:
            thread.join(_SECONDS_TO_STOP)

    def _work(self) -> None:
        while True:
            with self._lock:
                waiting = next((each for each in reversed(self._kept.values()) if not each.done.is_set()), None)
                if waiting is None or self._stop.is_set():
                    self._thread = None
                    return
            waiting.work_out(self._stop)


def _reason(error: Exception) -> str:
    if isinstance(error, FallenAngelError):
        return str(error)
    log("overview failed", logging.ERROR, exc_info=error)
    return "A fault in fallenangel. The service's log has the details."
