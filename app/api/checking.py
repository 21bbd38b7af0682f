"""The stored events that may be wrong."""

from collections import Counter
from contextlib import suppress
from decimal import Decimal, InvalidOperation

from ...events.errors import UsageError
from ...replay.quality.check_rows import Doubt, Thresholds
from .arguments import Day, KnownAt, read_day
from .base import Base
from .rows import Rows

USUAL = Thresholds()
_FEWEST_POINTS, _MOST_POINTS = Decimal("0.001"), 1000
_MOST = 100_000


class Checking(Base):
    def check(
        self,
        *,
        as_of: Day | None = None,
        notches: int = USUAL.notches,
        points: Decimal | float = USUAL.points,
        stale_days: int = USUAL.stale_days,
        repeats: int = USUAL.repeats,
        known_at: KnownAt = None,
    ) -> Rows[Doubt]:
        """Doubtful events, by kind and day: all of them, or those that are effective by `as_of`.

        A rating is doubted if it moves by `notches` or more, and a bid if it moves by `points` of par or more, stands
        for `stale_days`, or is given `repeats` times running.
        """
        from ...replay.quality.check import doubts

        day = None if as_of is None else read_day(as_of)
        thresholds = Thresholds(
            _whole(notches, "notches"), _points(points), _whole(stale_days, "days"), _whole(repeats, "repeats", least=2)
        )
        position = self._position(known_at)
        rows, last_day = doubts(self._replayer().view(position), thresholds, day)
        counts = ", ".join(f"{kind} {count:,}" for kind, count in Counter(row.kind for row in rows).items())
        notes = [f"Doubts: {counts}." if rows else "Nothing is doubtful."]
        if last_day and not day:
            notes.append(f"The age of a bond's last price is counted to {last_day}, the log's last day with a price.")
        return self._answer(Doubt, rows, position, notes=notes)


def _whole(given: int, unit: str, least: int = 1) -> int:
    if type(given) is not int or not least <= given <= _MOST:
        raise UsageError(f"{given!r} is not a number of {unit}: expected a whole number from {least} to {_MOST:,}.")
    return given


def _points(given: Decimal | float) -> Decimal:
    with suppress(InvalidOperation):
        if _FEWEST_POINTS <= (points := Decimal(str(given))) <= _MOST_POINTS:
            return points
    raise UsageError(f"{given!r} is not a number of points: expected {_FEWEST_POINTS} to {_MOST_POINTS:,}.")
