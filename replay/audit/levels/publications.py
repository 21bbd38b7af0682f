"""A day's levels as they go into the log, and as they are read from it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from hashlib import sha256
from importlib.metadata import version
from typing import Literal, NamedTuple

from ....engine.rulebook.corrections import REVISION
from ....engine.rulebook.rulebook import Rulebook
from ....events.errors import FallenAngelError
from ....events.models import LevelsPublished
from ....store.log import Store
from ....store.reading.listing import Listing
from ....store.signing.keys import SigningKey
from ....store.writing import level_publications as stored
from ...levels.levels import levels
from ...levels.rows import Level
from ...membership.index_replay import IndexReplay
from ...view import id_of
from ..publications import rulebook_of_revision
from .rows import PublishedLevel


class Series(NamedTuple):
    """One of an index's series of levels."""

    currency: str
    hedged: bool

    def __str__(self) -> str:
        return f"{self.currency} hedged" if self.hedged else self.currency


class Figures(NamedTuple):
    """What is published of a day. Logs hold these for ever, so their spelling may not change."""

    total_return_level: str
    price_level: str
    daily_return: str


class Version(NamedTuple):
    """One day in one record. A day's versions are numbered from 1."""

    series: Series
    day: date
    number: int
    figures: Figures
    record: LevelsPublished


def figures_of(rows: Iterable[Level]) -> dict[date, Figures]:
    """By day. A day whose level is blank has none."""
    return {
        row.date: Figures(f"{row.total_return_level:z.8f}", f"{row.price_level:z.8f}", f"{row.daily_return:z.12f}")
        for row in rows
        if None not in (row.total_return_level, row.price_level, row.daily_return)
    }


def replayed(replay: IndexReplay, series: Series, first: date, last: date) -> dict[date, Figures]:
    """The figures that a replay gives for a range of days."""
    return figures_of(levels(replay, first, last, currency=series.currency, hedged=series.hedged).rows)


def series_of(record: LevelsPublished) -> Series:
    return Series(record.currency, record.hedged)


def stated(record: LevelsPublished) -> dict[date, Figures]:
    return {day: Figures(*figures) for day, *figures in record.levels}


def publish(
    replay: IndexReplay,
    series: Series,
    figures: Mapping[date, Figures],
    rules: Literal["historical", "current"],
    actor: str,
    reason: str | None,
    key: SigningKey | None,
) -> list[date] | None:
    """Records those days that are not already published so, and returns them.

    None if one has meanwhile been published otherwise, on a longer log.
    """
    new = LevelsPublished(
        effective=max(figures),
        index=replay.rulebook.index,
        currency=series.currency,
        hedged=series.hedged,
        levels=tuple((day, *figures[day]) for day in sorted(figures)),
        position=replay.view.position,
        rules=rules,
        rulebook_sha256=_sha256(replay.rulebook.text),
        rulebook=replay.rulebook.text,
        engine_version=version("fallenangel"),
        revision=REVISION,
        actor=actor,
        reason=reason,
    )
    return stored.add(replay.view.store.database, new, key)


class PublishedLevels:
    """Every `levels_published` record up to a position, in log order, even if a correction names it."""

    def __init__(self, store: Store, position: int) -> None:
        self._store, self._position = store, position
        with store.database.reading() as connection:
            self.records = stored.published(connection, position)
        self._texts = {_sha256(each.rulebook): each.rulebook for each in self.records if each.rulebook}

    def versions(self, index: str) -> list[Version]:
        """Every version of an index's levels, by series, day and number."""
        counts: Counter[tuple[Series, date]] = Counter()
        found = []
        for record in (each for each in self.records if each.index == index):
            series = series_of(record)
            for day, figures in stated(record).items():
                counts[series, day] += 1
                found.append(Version(series, day, counts[series, day], figures, record))
        return sorted(found, key=lambda each: (each.series, each.day, each.number))

    def in_force(self, index: str) -> list[Version]:
        """The latest version of each day, by series and day."""
        return list({(each.series, each.day): each for each in self.versions(index)}.values())

    def rulebook(self, record: LevelsPublished) -> Rulebook:
        """The rules that a record was worked out under, as the engine of its revision read them."""
        if (text := self._texts.get(record.rulebook_sha256)) is None:
            raise FallenAngelError(f"no record holds the rulebook whose SHA-256 is {record.rulebook_sha256}.")
        rulebook = rulebook_of_revision(text, record.revision)
        return rulebook.current() if record.rules == "current" else rulebook

    def rows(self, index: str) -> list[PublishedLevel]:
        """`versions`, for a reader."""
        versions = self.versions(index)
        latest = {(each.series, each.day): each.number for each in versions}
        ids = {id_of(each.record) for each in versions}
        times = {
            each.event.id: each.recorded_at for each in Listing(self._store.database, self._position).with_ids(ids)
        }
        return [
            PublishedLevel(
                index, day, series.currency, series.hedged, number, number == latest[series, day],
                float(figures.total_return_level), float(figures.price_level), float(figures.daily_return),
                record.actor, times[record.id], record.reason, record.position, record.rules, id_of(record),
            )
            for series, day, number, figures, record in versions
        ]  # fmt: skip


def _sha256(text: str) -> str:
    return sha256(text.encode()).hexdigest()
