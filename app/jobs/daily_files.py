"""Writes one index's constituents, trades and levels for each day, and again when late data changes them."""

import logging
from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path
from threading import Event
from typing import Any

from ...engine.calendar.months import month_of
from ...engine.returns.days import closes, last_trading_day
from ...replay.audit.levels.publications import Series
from ...replay.membership.index_replay import FIRST_PROFILE, IndexReplay
from ..api.arguments import IndexName
from ..api.rows import Rows
from ..database import Database, log_of
from ..logs import log
from .deliveries import Delivery, deliver, latest_delivery
from .publication_gate import PublicationGate
from .settings import GateSettings, JobSettings
from .status import StatusTracker


class DailyFiles:
    """A day is done if its latest version still holds, which its manifest tells. So there is no state to lose."""

    def __init__(
        self,
        database: Database,
        index: IndexName,
        settings: JobSettings,
        limits: GateSettings,
        stopping: Event,
        tracker: StatusTracker,
    ) -> None:
        self._database, self._index, self._settings = database, index, settings
        self._limits, self._stopping, self._tracker = limits, stopping, tracker
        #: For each day, the position and the rulebook's digest at which its files were last found to hold.
        self._checked: dict[date, tuple[int, str]] = {}

    def catch_up(self, folder: Path, first: date, last: date) -> None:
        """Takes the days of a range that the log has reached, oldest first, all at one position."""
        db = log_of(self._database)
        replay, position = db.replay(self._index, None, "historical")
        book, gate = replay.rulebook, PublicationGate(db, self._index, self._limits)
        own = Series(book.versions[-1].weights.currency, hedged=False)
        first_difference = cache(replay.first_difference)
        for day in _days(replay, first, last):
            if self._stopping.is_set():
                return
            if (delivery := latest_delivery(folder / str(day))) is None:
                stands = False
                if not gate.passes_level(own, day):
                    continue
            else:
                seen, digest = self._checked.get(day, (delivery.position, delivery.rulebook))
                stands = digest == book.digest and seen <= position and first_difference(seen) > _last_news(replay, day)
            if not stands:
                self._write(folder / str(day), replay, day, delivery)
            self._checked[day] = position, book.digest

    def _write(self, folder: Path, replay: IndexReplay, day: date, last: Delivery | None) -> None:
        book, position = replay.rulebook, replay.view.position
        answers = self._answers(replay, day)
        heading = {"index": book.index, "date": str(day), "position": position, "rulebook": book.digest}
        if written := deliver(folder, answers, heading, last):
            path, changed = written
            self._tracker.count(done=len(answers))
            warnings = [each for rows in answers.values() for each in rows.warnings]
            log("daily files written", folder=str(path), position=position, warnings=[*dict.fromkeys(warnings)])
            if last:
                log("daily files restated", logging.WARNING, folder=str(path), changed=changed)

    def _answers(self, replay: IndexReplay, day: date) -> dict[str, Rows[Any]]:
        """By the stem of each file's name. An index of quoted rates has only levels."""
        database, index, position = self._database, self._index, replay.view.position
        answers: dict[str, Rows[Any]] = {}
        if not replay.rulebook.is_ladder:
            answers["constituents"] = database.constituents(index, day, known_at=position)
            answers["trades"] = database.trades(index, day, projected=True, known_at=position)
        own = replay.rulebook.versions[-1].weights.currency
        others = [(each.currency or own, each.hedged) for each in self._settings.levels]
        for currency, hedged in dict.fromkeys([(own, False), *others]):
            stem = "levels" if (currency, hedged) == (own, False) else f"levels-{currency}{'-hedged' * hedged}"
            answers[stem] = database.levels(index, day, day, currency=currency, hedged=hedged, known_at=position)
        return answers


def _days(replay: IndexReplay, first: date, last: date) -> Iterator[date]:
    """The days with a close, up to the last whose trading day the log has reached."""
    book, end = replay.rulebook, replay.view.last_day or date.min
    for month in range(max(month_of(first), FIRST_PROFILE), month_of(last) + 1):
        for close in closes(month, book.rules_at(month - 1)):
            if first <= close.day <= last and last_trading_day(close.day, book.versions[-1]) <= end:
                yield close.day


def _last_news(replay: IndexReplay, day: date) -> date:
    """The last day whose news bears on a day's files. A published cut-off can come after its month has ended."""
    cutoffs = replay.timetable.cutoffs(month_of(day) - 1)
    return max(day, cutoffs.general, cutoffs.ratings) if cutoffs else day
