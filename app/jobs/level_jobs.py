"""Publishes one index's daily levels. A day is done if the log has its publication, so there is no state to lose."""

import logging
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from threading import Event

from ...engine.returns.days import last_trading_day
from ...replay.audit.levels.publications import PublishedLevels, Series, figures_of
from ...replay.levels.levels import levels
from ..api.arguments import IndexName
from ..api.open_log import rulebook
from ..database import Database, log_of
from ..logs import log
from .publication_gate import ACTOR, PublicationGate
from .settings import GateSettings, SeriesSettings


class LevelJobs:
    def __init__(
        self,
        database: Database,
        index: IndexName,
        series: Sequence[SeriesSettings],
        limits: GateSettings,
        stopping: Event,
    ) -> None:
        self._database, self._index, self._series = database, index, series
        self._limits, self._stopping = limits, stopping
        self._seen: tuple[int, str, date, date] | None = None

    def catch_up(self, first: date, last: date) -> None:
        """Publishes each day of a range that never was. Days that follow each other share one record."""
        db = log_of(self._database)
        state = db.position(None), rulebook(self._index, "historical").digest, first, last
        if state == self._seen or first > last:
            return
        for settings in self._series:
            for ready, run in groupby(self._days(settings, first, last), lambda each: each[1]):
                if self._stopping.is_set():
                    return
                if ready:
                    self._publish(settings, [day for day, _ in run])
        self._seen = state

    def _days(self, settings: SeriesSettings, first: date, last: date) -> Iterator[tuple[date, bool]]:
        """Each day that has a level and that the log has reached, and whether to publish it now."""
        db = log_of(self._database)
        replay, position = db.replay(self._index, None, "historical")
        name, end = replay.rulebook.index, replay.view.last_day or date.min
        rows, _ = levels(replay, first, last, currency=settings.currency, hedged=settings.hedged)
        figures, gate = figures_of(rows), PublicationGate(db, self._index, self._limits)
        published = {(each.series, each.day) for each in PublishedLevels(db.store(), position).versions(name)}
        blank = []
        rules = replay.rulebook.versions[-1]
        for row in (row for row in rows if last_trading_day(row.date, rules) <= end):
            series = Series(row.currency, settings.hedged)
            if (series, row.date) in published:
                gate.note_level_published(series, row.date)
                yield row.date, False
            elif row.date in figures:
                yield row.date, gate.passes_level(series, row.date)
            else:
                blank.append(str(row.date))
                yield row.date, False
        if blank:
            log("blank levels not published", logging.WARNING, index=name, first=blank[0], days=len(blank))

    def _publish(self, settings: SeriesSettings, days: list[date]) -> None:
        answer = self._database.publish_levels(
            self._index, days[0], days[-1], currency=settings.currency, hedged=settings.hedged, actor=ACTOR
        )
        for warning in answer.warnings:
            log("published with a warning", logging.WARNING, warning=warning)
