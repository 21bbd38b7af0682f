"""How published levels differ on a later log, by how much, and why."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import pairwise

from ....engine.calendar.months import month_of
from ....engine.rulebook.rulebook import Rulebook
from ....events.garbage import collector_paused
from ...membership.replayer import Replayer
from ...view import id_of
from ..causes.sentences import ENGINE, RULEBOOK, cause_sentences
from ..corrected_rules import correction_steps
from ..revisions import Corrections, LateRecords
from ..trials import FamilyRuns
from .attribution import LevelAttribution
from .publications import Figures, PublishedLevels, Series, Version, replayed, series_of
from .rows import LevelRestatement
from .stand_ins import Run, runs

_BASIS_POINTS = 10_000

_Day = tuple[Series, date]
_Cause = tuple[str, ...]


class LevelRestater:
    """Compares published levels with the log at one position.

    `rulebooks` gives today's rulebook for each choice of rules that a level may have been published under.
    """

    def __init__(
        self, replayer: Replayer, position: int, published: PublishedLevels, rulebooks: Mapping[str, Rulebook]
    ) -> None:
        self._replayer, self._position, self._published, self._rulebooks = replayer, position, published, rulebooks
        self._uncached = Replayer(replayer.store, cached=False)

    def differing(self, versions: Sequence[Version]) -> dict[_Day, Figures | None]:
        """Today's figures for those days that have others, or none. This traces no cause."""
        alike = defaultdict(list)
        for each in versions:
            alike[each.series, each.record.rules].append(each)
        found: dict[_Day, Figures | None] = {}
        for (series, rules), group in alike.items():
            days = [each.day for each in group]
            today = replayed(self._replayer.index(self._rulebooks[rules], self._position), series, min(days), max(days))
            found |= {(series, each.day): today.get(each.day) for each in group if today.get(each.day) != each.figures}
        return found

    @collector_paused()
    def restatements(
        self, versions: Sequence[Version], threshold: float, progress: Callable[[str, int, int], None]
    ) -> list[LevelRestatement]:
        """A row for each of the versions that differs. They are given, and come back, by series and day."""
        today = self.differing(versions)
        stale: dict[str, list[Version]] = defaultdict(list)
        for each in versions:
            if (each.series, each.day) in today:
                stale[id_of(each.record)].append(each)
        causes: dict[_Day, _Cause] = {}
        found = runs(self._replayer.store, [group[0].record for group in stale.values()])
        for done, run in enumerate(found, 1):
            causes |= self._causes(run, [each for record in run.records for each in stale[id_of(record)]], today)
            progress("Tracing causes", done, len(found))
        rows = [
            _row(each, today[day], causes[day], threshold) if (day := (each.series, each.day)) in today else None
            for each in versions
        ]
        marked = [row for first, *carried in _stretches(rows, threshold) for row in _marked(first, carried)]
        sentences = cause_sentences(self._replayer.store, self._position, (row.cause for row in marked))
        return [replace(row, explanation=sentence) for row, sentence in zip(marked, sentences, strict=True)]

    def _causes(
        self, run: Run, versions: Sequence[Version], today: Mapping[_Day, Figures | None]
    ) -> dict[_Day, _Cause]:
        """On the old log the engine is corrected, and then the rulebook changed. Late records lead on to today."""
        record, days = run.records[0], [each.day for each in versions]
        series, recorded, rulebook = series_of(record), self._published.rulebook(record), self._rulebooks[record.rules]

        def under(replayer: Replayer, book: Rulebook, position: int = run.position) -> dict[date, Figures]:
            return replayed(replayer.index(book, position), series, min(days), max(days))

        old = under(self._replayer, recorded)
        steps = list(correction_steps(recorded, rulebook))
        corrected = [old, *(under(self._uncached, book) for _, book in steps)]
        last_book = steps[-1][1] if steps else recorded
        between, old_rules_today = corrected[-1], None
        if last_book.digest != rulebook.digest:
            between, old_rules_today = under(self._replayer, rulebook), under(self._uncached, last_book, self._position)
        then, now = (self._replayer.index(rulebook, position) for position in (run.position, self._position))
        late = LateRecords(then.view, now.view, self._corrections)
        attribution = LevelAttribution(then, FamilyRuns(now, month_of(max(days))), late, series, max(days))

        def of(version: Version) -> Iterator[str]:
            day, new = version.day, today[series, version.day]
            if between.get(day) != new:
                yield from sorted(attribution.of_day(day))
            for (correction, _), (before, after) in zip(steps, pairwise(corrected), strict=True):
                if before.get(day) != after.get(day):
                    yield correction.cause
            if old_rules_today is not None and (corrected[-1].get(day), old_rules_today.get(day)) != (
                between.get(day),
                new,
            ):
                yield RULEBOOK
            if old.get(day) != version.figures:
                yield ENGINE

        return {(series, each.day): tuple(of(each)) for each in versions}

    @cached_property
    def _corrections(self) -> Corrections:
        return Corrections(self._replayer.view(self._position))


def _row(version: Version, today: Figures | None, cause: _Cause, threshold: float) -> LevelRestatement:
    old_level, old_price, old_return = map(float, version.figures)
    level, price, daily = map(float, today) if today else (None, None, None)
    sizes = _size(old_level, level, old_level), _size(old_return, daily, 1), _size(old_price, price, old_price)
    return LevelRestatement(
        version.day, *version.series, "unreproducible" if ENGINE in cause else "restated",
        old_level, level, sizes[0], old_return, daily, sizes[1], old_price, price, sizes[2],
        any(_reaches(size, threshold) for size in sizes), 0, cause, version.number, id_of(version.record),
    )  # fmt: skip


def _size(old: float, new: float | None, base: float) -> float | None:
    """In basis points of `base`."""
    if old == new:
        return 0.0
    return None if new is None or not base else round((new - old) / base * _BASIS_POINTS, 4) + 0.0


def _reaches(size: float | None, threshold: float) -> bool:
    return size is None or (size != 0 and abs(size) >= threshold)


def _stretches(rows: Sequence[LevelRestatement | None], threshold: float) -> list[list[LevelRestatement]]:
    """Each restatement, with the days after it that only carry it on. None is a published day that stands."""
    stretches: list[list[LevelRestatement]] = []
    for before, row in pairwise([None, *rows]):
        if row and before and _carries_on(before, row, threshold):
            stretches[-1].append(row)
        elif row:
            stretches.append([row])
    return stretches


def _carries_on(before: LevelRestatement, row: LevelRestatement, threshold: float) -> bool:
    """Whether a day has no new cause, and neither its return nor the gap in its levels is materially new."""
    kinds = {(each.currency, each.hedged, each.change, each.material, each.level is None) for each in (before, row)}
    if len(kinds) > 1 or not set(row.cause) <= set(before.cause):
        return False
    gaps = (before.level_bp, row.level_bp), (before.price_level_bp, row.price_level_bp)
    # Levels are published rounded, so the last digit of a size may waver.
    moves = [round((new or 0) - (old or 0), 3) for old, new in gaps]
    return not any(_reaches(size, threshold) for size in (row.return_bp or 0, *moves))


def _marked(first: LevelRestatement, carried: list[LevelRestatement]) -> list[LevelRestatement]:
    return [replace(first, carried_days=len(carried)), *(replace(row, change="carried") for row in carried)]
