"""What an undo has made void: a restatement that the undone batch had caused, or a version that rested on it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from ....engine.calendar.months import first_day, read_month
from ....engine.rulebook.rulebook import Rulebook
from ....events.models import Published
from ....events.wording import first_few
from ....store.reading.batches import StoredBatch
from ...membership.affected import first_day_affected
from ...membership.replayer import Replayer
from ..publications import digest
from .sentences import sent, undo

#: Each undo costs two replays, so only the latest are examined.
MOST_UNDOS = 5


def void_notes(
    replayer: Replayer, position: int, published: Sequence[Published], books: dict[str, Rulebook]
) -> Iterator[str]:
    """`published` has each month's versions, oldest first, and `books` its rulebook for each choice of rules."""
    if not published or not replayer.store.undone(position):
        return
    batches = replayer.store.batches(position)
    versions: dict[str, list[Published]] = defaultdict(list)
    for each in published:
        versions[each.month].append(each)
    undos = [
        _Undo(replayer, position, books, batch, batches.numbered(batch.undone_by), versions)
        for batch in batches
        if batch.undone_by
    ]
    undos = sorted((each for each in undos if each.months), key=lambda each: each.before)
    for examined in undos[-MOST_UNDOS:]:
        yield from examined.notes()
    if earlier := [str(each.batch.number) for each in undos[:-MOST_UNDOS]]:
        yield (
            f"Batches that were undone earlier, and may have restated a month: {first_few(earlier)}. "
            "To see, ask as known at the `last_seq` of the undo, from `fallenangel batches --format csv`."
        )


class _Undo:
    """An undone batch, and the versions that were published before its undo."""

    def __init__(
        self,
        replayer: Replayer,
        position: int,
        books: dict[str, Rulebook],
        batch: StoredBatch,
        undoer: StoredBatch,
        versions: dict[str, list[Published]],
    ) -> None:
        self.batch = batch
        self.before, self._after = undoer.runs[0][0] - 1, min(undoer.runs[-1][-1], position)
        self._replayer, self._position, self._books, self._undoer = replayer, position, books, undoer
        by_then = {month: [each for each in own if each.position <= self.before] for month, own in versions.items()}
        self._versions = {month: own for month, own in sorted(by_then.items()) if own}

    @cached_property
    def months(self) -> list[str]:
        """The months that were published by then, less those that were fixed before any day that the undo touches."""
        if not self._versions:
            return []
        day = first_day_affected(self._replayer.store, self.before, self._after)
        return [month for month in self._versions if day < first_day(read_month(month))]

    def notes(self) -> Iterator[str]:
        before, after = self._digests(self.months, self.before), self._digests(self.months, self._after)
        moved = [month for month in self.months if before[month] != after[month]]
        arrived = self.batch.runs[0][0]
        restated = [
            month
            for month in moved
            if any(each.position < arrived for each in self._versions[month])
            and self._versions[month][-1].digest != before[month]
        ]
        if restated:
            yield (
                f"Batch {self.batch.number} had restated {first_few(restated, 12)}. That is void: "
                f"{sent(self.batch)} was cancelled by {undo(self._undoer)}."
            )
        today = self._digests(moved, self._position)
        for month in moved:
            numbered = list(enumerate(self._versions[month], 1))
            rested = [n for n, each in numbered if each.position >= arrived and each.digest != after[month]]
            if rested:
                same = [n for n, each in numbered if each.digest == today[month]]
                again = f" Today's profile equals version {same[-1]} again." if same else ""
                yield (
                    f"{month}: version{'s' * (len(rested) > 1)} {', '.join(map(str, rested))} rested on an undone "
                    f"batch: {sent(self.batch)} was cancelled by {undo(self._undoer)}.{again}"
                )

    def _digests(self, months: Sequence[str], position: int) -> dict[str, str]:
        """Each month's digest at a position, with the choice of rules that it was last published under."""
        replays = {
            month: self._replayer.index(self._books[self._versions[month][-1].rules], position) for month in months
        }
        return {month: digest(replay.profile(read_month(month))) for month, replay in replays.items()}
