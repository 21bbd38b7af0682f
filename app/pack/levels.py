"""The levels that were published for a range of months, and how they have been restated."""

from collections import defaultdict
from dataclasses import fields
from decimal import Decimal
from itertools import pairwise

from ...engine.calendar.months import Month, month_of
from ...replay.audit.levels.publications import PublishedLevels, Version
from ...replay.audit.levels.restatements import LevelRestater
from ...replay.audit.levels.rows import THRESHOLD, LevelRestatement
from ...replay.membership.replayer import IndexReplay, Replayer
from ...replay.view import id_of
from ...store.reading.listing import Listing
from ..api.arguments import Progress, unwatched
from .rows import TODAY, PackedLevel, PackedLevelRestatement
from .rulebooks import Rulebooks


class Levels:
    def __init__(
        self, replayer: Replayer, replay: IndexReplay, first: Month, last: Month, rulebooks: Rulebooks
    ) -> None:
        self._replayer, self._replay, self._rulebooks = replayer, replay, rulebooks
        self._published = PublishedLevels(replayer.store, replay.view.position)
        every = self._published.versions(replay.rulebook.index)
        self._versions = [each for each in every if first <= month_of(each.day) <= last]
        self._latest = {(each.series, each.day): each for each in self._versions}

    def published(self) -> list[PackedLevel]:
        """Every version, by series and day."""
        records = {id_of(each.record): each.record for each in self._versions}
        listing = Listing(self._replayer.store.database, self._replay.view.position)
        stored = {each.event.id: each for each in listing.with_ids(records)}
        files = {name: self._rulebooks.file(self._published.rulebook(record)) for name, record in records.items()}
        return [
            PackedLevel(
                date=day,
                currency=series.currency,
                hedged=series.hedged,
                version=number,
                status="in force" if number == self._latest[series, day].number else "replaced",
                total_return_level=Decimal(figures.total_return_level),
                price_level=Decimal(figures.price_level),
                daily_return=Decimal(figures.daily_return),
                position=record.position,
                rules=record.rules,
                rulebook=files[id_of(record)],
                seq=stored[record.id].seq,
                id=id_of(record),
                published_at=stored[record.id].recorded_at,
                actor=record.actor,
                reason=record.reason,
            )
            for series, day, number, figures, record in self._versions
        ]

    def restatements(self, progress: Progress) -> list[PackedLevelRestatement]:
        """Each version against the next, and the last against today, by series, day and version."""
        replaced: dict[str, list[Version]] = defaultdict(list)
        for old, new in pairwise(self._versions):
            if new.number > 1:
                replaced[id_of(new.record)].append(old)
        rows: list[PackedLevelRestatement] = []
        for record in (each for each in self._published.records if each.id in replaced):
            books = dict.fromkeys(("historical", "current"), self._published.rulebook(record))
            restater = LevelRestater(self._replayer, record.position, self._published, books)
            found = restater.restatements(replaced[id_of(record)], THRESHOLD, unwatched)
            rows += (_packed(row, f"version {row.version + 1}") for row in found)
        books = {"historical": self._replay.rulebook, "current": self._replay.rulebook.current()}
        restater = LevelRestater(self._replayer, self._replay.view.position, self._published, books)
        rows += (_packed(row, TODAY) for row in restater.restatements(list(self._latest.values()), THRESHOLD, progress))
        return sorted(rows, key=lambda row: (row.currency, row.hedged, row.date, row.version))


def _packed(row: LevelRestatement, compared_with: str) -> PackedLevelRestatement:
    values = {field.name: getattr(row, field.name) for field in fields(row)}
    return PackedLevelRestatement(**values, compared_with=compared_with)
