"""The stored events that may be wrong, and the acceptance of those that are right."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Annotated, get_args

from ....events.errors import NotFoundError, UsageError
from ....events.wording import first_few
from ....replay.quality.check_rows import Acceptance, Doubt, DoubtKind, Thresholds
from ...api.arguments import Day, IndexName, read_day
from ...api.declaration import Argument, Command, Option, Strict
from ...api.open_log import OpenLog, rulebook
from ...api.options import KnownAt
from ...api.rows import Rows

USUAL = Thresholds()
COLUMNS = ("doubt", "kind", "bond", "ticker", "effective", "indices", "file", "line", "reason")
_FEWEST_POINTS, _MOST_POINTS = Decimal("0.001"), 1000
_MOST = 100_000
_LONGEST_REASON = 1000

UpTo = Annotated[Day | None, Option("Leave out later events, and count the age of prices to this day.", "DATE")]
Since = Annotated[
    Day | None, Option("Leave out earlier events, except bids that are still stale.", "DATE", name="from")
]
Notches = Annotated[int, Option("Doubt a rating that moves this far.", "N")]
Points = Annotated[Decimal | float, Option("Doubt a bid that moves this many points of par.", "X")]
StaleDays = Annotated[int, Option("Doubt a bid that stands this long.", "N")]
Repeats = Annotated[int, Option("Doubt a bid that is given this many times running.", "N")]
Indices = Annotated[
    Sequence[IndexName] | None,
    Option("An index to look in, in place of the five of fallen angels.", "INDEX", name="index", many=True, local=True),
]


@Command(
    "List the stored events that may be wrong, each with its file and line.",
    example="check --notches 3 --points 10",
    route="/check",
    columns=COLUMNS,
    doing="Checking",
    strict=Strict("Exit with status 1 if anything is doubtful.", lambda rows: any(not row.acceptance for row in rows)),
)
def check(
    db: OpenLog,
    *,
    as_of: UpTo = None,
    first: Since = None,
    notches: Notches = USUAL.notches,
    points: Points = USUAL.points,
    stale_days: StaleDays = USUAL.stale_days,
    repeats: Repeats = USUAL.repeats,
    indices: Indices = None,
    accepted: Annotated[bool, Option("List the accepted doubts too.")] = False,
    known_at: KnownAt = None,
) -> Rows[Doubt]:
    """Doubtful events, by kind and day: all of them, or those that are effective by `as_of`.

    A rating is doubted if it moves by `notches` or more, and a bid if it moves by `points` of par or more, stands
    for `stale_days`, or is given `repeats` times running. With `first`, earlier doubts are left out, except the
    bids that are still stale on the last day. Each names those of the `indices` that it touches.
    """
    from ....replay.quality.acceptances import with_acceptances
    from ....replay.quality.check import doubts
    from ....replay.quality.check_members import with_indices
    from ....replay.rulebooks import FALLEN_ANGELS

    day = None if as_of is None else read_day(as_of)
    since = None if first is None else read_day(first)
    if since and day and since > day:
        raise UsageError(f"The range runs backwards: {since} is after {day}.")
    thresholds = _thresholds(notches, points, stale_days, repeats)
    names = [indices] if isinstance(indices, str) else FALLEN_ANGELS if indices is None else indices
    books = {book.digest: book for book in (rulebook(name, "historical") for name in names)}
    position = db.position(known_at)
    view = db.replayer().view(position)
    found, last_day = doubts(view, thresholds, day, since)
    rows = [row for row in with_acceptances(found, view) if accepted or not row.acceptance]
    rows = with_indices(rows, [db.replayer().index(book, position) for book in books.values()])
    counts = ", ".join(f"{kind} {count:,}" for kind, count in Counter(row.kind for row in rows).items())
    notes = [f"Doubts: {counts}." if rows else "Nothing is doubtful."]
    if left_out := len(found) - len(rows):
        notes.append(f"Accepted, and left out: {left_out:,}. --accepted lists them.")
    if last_day and not day:
        notes.append(f"The age of a bond's last price is counted to {last_day}, the log's last day with a price.")
    return db.answer(Doubt, rows, position, notes=notes)


@Command(
    "Record that doubts were looked into, so that check does not raise them again.",
    example='accept d3f9a61c07be --reason "Confirmed with the agency"\n'
    'accept --bond HARBOR-25 --kind stale_price --reason "Seldom traded"',
    route="/accept",
    columns=("doubt", "kind", "about", "id", "reason"),
    doing="Checking",
    kind="write",
)
def accept(
    db: OpenLog,
    *doubts: Annotated[str, Argument("The doubts, by the ids that check gives.", "DOUBT", name="doubt", many=True)],
    reason: Annotated[str, Option("Why they are accepted.", "TEXT")],
    bond: Annotated[str | None, Option("With --kind: all such doubts of this bond, later ones too.", "BOND")] = None,
    kind: Annotated[str | None, Option("The kind of doubt to accept for --bond.", "KIND")] = None,
    as_of: UpTo = None,
    notches: Notches = USUAL.notches,
    points: Points = USUAL.points,
    stale_days: StaleDays = USUAL.stale_days,
    repeats: Repeats = USUAL.repeats,
) -> Rows[Acceptance]:
    """Accepts some doubts, or else all of one `kind` for a `bond`. It changes no index, and can be retracted.

    They are looked for as `check` would, with this `as_of` and these thresholds. If one is missing, none is accepted.
    """
    from ....replay.quality import acceptances
    from ....replay.quality.check import doubts as raised

    if (bool(doubts), bond is not None, kind is not None) not in ((True, False, False), (False, True, True)):
        raise UsageError("Expected either the ids of some doubts, or both a bond and a kind.")
    why, thresholds = _reason(reason), _thresholds(notches, points, stale_days, repeats)
    view = db.replayer().view(db.position(None))
    if bond is not None:
        rows = acceptances.accept_kind(view, db.bond(bond, view.position), _kind(kind), why)
    else:
        found, _ = raised(view, thresholds, None if as_of is None else read_day(as_of))
        rows = acceptances.accept_doubts(view, _named(doubts, found), why)
    already = sum(not row.added for row in rows)
    notes = [f"Accepted already, and left with the first reason: {already:,}."] if already else []
    return db.answer(Acceptance, rows, db.position(None), warnings=db.store().clock_warnings(), notes=notes)


def _named(ids: Sequence[str], doubts: Sequence[Doubt]) -> list[Doubt]:
    known = {row.doubt: row for row in doubts}
    if unknown := [repr(each) for each in ids if each not in known]:
        raise NotFoundError(
            f"There is no doubt {first_few(unknown)}, so nothing was accepted. "
            "Give ids from the column `doubt` of check, with the same thresholds and day as that check had."
        )
    return [known[each] for each in dict.fromkeys(ids)]


def _kind(given: str | None) -> DoubtKind:
    kinds: tuple[DoubtKind, ...] = get_args(DoubtKind)
    for kind in kinds:
        if kind == given:
            return kind
    raise UsageError(f"{given!r} is not a kind of doubt: expected one of {', '.join(kinds)}.")


def _reason(given: str) -> str:
    reason = " ".join(given.split()) if isinstance(given, str) else ""
    if not (0 < len(reason) <= _LONGEST_REASON and reason.isprintable()):
        raise UsageError(f"Expected a reason: plain text of 1 to {_LONGEST_REASON:,} characters.")
    return reason


def _thresholds(notches: int, points: Decimal | float, stale_days: int, repeats: int) -> Thresholds:
    return Thresholds(
        whole_number(notches, "notches"),
        _points(points),
        whole_number(stale_days, "days"),
        whole_number(repeats, "repeats", least=2),
    )


def whole_number(given: int, unit: str, least: int = 1) -> int:
    if type(given) is not int or not least <= given <= _MOST:
        raise UsageError(f"{given!r} is not a number of {unit}: expected a whole number from {least} to {_MOST:,}.")
    return given


def _points(given: Decimal | float) -> Decimal:
    with suppress(InvalidOperation):
        if _FEWEST_POINTS <= (points := Decimal(str(given))) <= _MOST_POINTS:
            return points
    raise UsageError(f"{given!r} is not a number of points: expected {_FEWEST_POINTS} to {_MOST_POINTS:,}.")
