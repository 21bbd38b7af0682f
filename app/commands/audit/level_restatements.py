"""Says how published levels have changed, by how much, and why."""

from collections.abc import Iterator
from math import isfinite
from typing import TYPE_CHECKING, Annotated

from ....events.errors import UsageError
from ....replay.audit.levels.rows import THRESHOLD, LevelRestatement
from ...api.arguments import IndexName, Progress, unwatched
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog, rulebook
from ...api.options import Index, KnownAt
from ...api.rows import Rows
from .level_publications import FromDay, ToDay, read_days

if TYPE_CHECKING:
    from ....replay.audit.levels.publications import Figures, Version
    from ....replay.audit.levels.restatements import LevelRestater

_SIZES = ("published_level", "level", "level_bp", "return_bp", "material", "carried_days")


@Command(
    "Show how published levels differ today, by how much, and why.",
    example="level-restatements iboxx-usd --threshold 5",
    route="/indices/{index}/level-restatements",
    columns=("date", "currency", "hedged", "change", *_SIZES, "explanation"),
)
def level_restatements(
    db: OpenLog,
    index: Index,
    *,
    first: FromDay = None,
    last: ToDay = None,
    threshold: Annotated[float, Option("A change of so many basis points is material.", "BP")] = THRESHOLD,
    every_day: Annotated[bool, Option("Also list the days that only carry an earlier change on.")] = False,
    known_at: KnownAt = None,
    progress: Progress = unwatched,
) -> Rows[LevelRestatement]:
    """How each day's levels differ from their latest publication, by series and day, with the size and causes.

    A day is `material` if a level or its return moved by `threshold` basis points or more.
    """
    if (
        isinstance(threshold, bool)
        or not isinstance(threshold, int | float)
        or not isfinite(threshold)
        or threshold < 0
    ):
        raise UsageError(f"{threshold!r} is not a threshold: expected a number of basis points, 0 or more.")
    book, position, asked = rulebook(index, "historical"), db.position(known_at), read_days(first, last)
    restater, in_force = _restater(db, index, position)
    versions = [each for each in in_force if asked(each.day)]
    rows = restater.restatements(versions, threshold, progress)
    carried = sum(row.change == "carried" for row in rows)
    notes = [
        f"Published levels of {book.index}: {len(versions):,}. Restated: {len(rows):,}. "
        f"Material, at {threshold:g} bp or more: {sum(row.material for row in rows):,}."
    ]
    if carried and not every_day:
        rows = [row for row in rows if row.change != "carried"]
        notes.append(f"Days that only carry an earlier change on: {carried:,}. --every-day lists them.")
    if replaced := sum(each.number > 1 for each in versions):
        notes.append(f"Days with an earlier version: {replaced:,}. `fallenangel level-publications` lists them.")
    return db.answer(LevelRestatement, rows, position, notes=notes, under=book)


def restated_levels(db: OpenLog, index: IndexName, position: int) -> list[tuple["Version", "Figures | None"]]:
    """Each published day that differs today, with today's figures."""
    restater, in_force = _restater(db, index, position)
    today = restater.differing(in_force)
    return [(each, today[each.series, each.day]) for each in in_force if (each.series, each.day) in today]


def level_warnings(db: OpenLog, index: IndexName, position: int) -> Iterator[str]:
    """What a reader of the profiles' restatements must not miss."""
    if days := [each.day for each, _ in restated_levels(db, index, position)]:
        yield (
            f"Published levels are restated: {len(days):,}, from {min(days)}. "
            "`fallenangel level-restatements` gives their sizes and causes."
        )


def _restater(db: OpenLog, index: IndexName, position: int) -> tuple["LevelRestater", list["Version"]]:
    from ....replay.audit.levels.publications import PublishedLevels
    from ....replay.audit.levels.restatements import LevelRestater

    book, published = rulebook(index, "historical"), PublishedLevels(db.store(), position)
    books = {"historical": book, "current": book.current()}
    return LevelRestater(db.replayer(), position, published, books), published.in_force(book.index)
