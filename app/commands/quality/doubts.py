"""The stored events that may be wrong."""

from collections import Counter
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Annotated

from ....events.errors import UsageError
from ....replay.quality.check_rows import Doubt, Thresholds
from ...api.arguments import Day, read_day
from ...api.declaration import Command, Option, Strict
from ...api.open_log import OpenLog
from ...api.options import KnownAt
from ...api.rows import Rows

USUAL = Thresholds()
_FEWEST_POINTS, _MOST_POINTS = Decimal("0.001"), 1000
_MOST = 100_000

UpTo = Annotated[Day | None, Option("Leave out later events, and count the age of prices to this day.", "DATE")]
Since = Annotated[
    Day | None, Option("Leave out earlier events, except bids that are still stale.", "DATE", name="from")
]


@Command(
    "List the stored events that may be wrong, each with its file and line.",
    example="check --notches 3 --points 10",
    route="/check",
    columns=("kind", "bond", "ticker", "effective", "file", "line", "reason"),
    doing="Checking",
    strict=Strict("Exit with status 1 if anything is doubtful.", bool),
)
def check(
    db: OpenLog,
    *,
    as_of: UpTo = None,
    first: Since = None,
    notches: Annotated[int, Option("Doubt a rating that moves this far.", "N")] = USUAL.notches,
    points: Annotated[Decimal | float, Option("Doubt a bid that moves this many points of par.", "X")] = USUAL.points,
    stale_days: Annotated[int, Option("Doubt a bid that stands this long.", "N")] = USUAL.stale_days,
    repeats: Annotated[int, Option("Doubt a bid that is given this many times running.", "N")] = USUAL.repeats,
    known_at: KnownAt = None,
) -> Rows[Doubt]:
    """Doubtful events, by kind and day: all of them, or those that are effective by `as_of`.

    A rating is doubted if it moves by `notches` or more, and a bid if it moves by `points` of par or more, stands
    for `stale_days`, or is given `repeats` times running. With `first`, earlier doubts are left out, except the
    bids that are still stale on the last day.
    """
    from ....replay.quality.check import doubts

    day = None if as_of is None else read_day(as_of)
    since = None if first is None else read_day(first)
    if since and day and since > day:
        raise UsageError(f"The range runs backwards: {since} is after {day}.")
    thresholds = Thresholds(
        _whole(notches, "notches"), _points(points), _whole(stale_days, "days"), _whole(repeats, "repeats", least=2)
    )
    position = db.position(known_at)
    rows, last_day = doubts(db.replayer().view(position), thresholds, day, since)
    counts = ", ".join(f"{kind} {count:,}" for kind, count in Counter(row.kind for row in rows).items())
    notes = [f"Doubts: {counts}." if rows else "Nothing is doubtful."]
    if last_day and not day:
        notes.append(f"The age of a bond's last price is counted to {last_day}, the log's last day with a price.")
    return db.answer(Doubt, rows, position, notes=notes)


def _whole(given: int, unit: str, least: int = 1) -> int:
    if type(given) is not int or not least <= given <= _MOST:
        raise UsageError(f"{given!r} is not a number of {unit}: expected a whole number from {least} to {_MOST:,}.")
    return given


def _points(given: Decimal | float) -> Decimal:
    with suppress(InvalidOperation):
        if _FEWEST_POINTS <= (points := Decimal(str(given))) <= _MOST_POINTS:
            return points
    raise UsageError(f"{given!r} is not a number of points: expected {_FEWEST_POINTS} to {_MOST_POINTS:,}.")
