"""What an index holds: one profile, a range of them, and the entries and exits between them."""

from typing import Annotated

from ....engine.calendar.months import month_of, month_text
from ....events.errors import UsageError
from ....replay.membership.results import Change, Member
from ...api.arguments import Day, Progress, read_day, read_months, unwatched
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog, beyond_log
from ...api.options import AsOf, FromMonth, Index, KnownAt, Projected, Rules, ToMonth
from ...api.rows import Rows

MEMBER_COLUMNS = ("month", "bond", "ticker", "rating", "currency", "amount", "price", "weight", "entered", "cap")
CHANGE_COLUMNS = ("month", "bond", "ticker", "change", "reason")


@Command(
    "Show an index's members and weights for one month, with its largest issuers.",
    example="profile iboxx-usd --as-of 2020-06",
    route="/indices/{index}/profile",
)
def profile(
    db: OpenLog,
    index: Index,
    as_of: AsOf,
    *,
    projected: Projected = False,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[Member]:
    """The members in the month of `as_of`, by bond. If `projected`, next month's, on what is public that day."""
    day = read_day(as_of)
    replay, position = db.replay(index, known_at, rules)
    profile = replay.projection(day) if projected else replay.profile(month_of(day))
    notes = beyond_log(replay, month_of(day), month_of(day))
    if projected:
        notes.insert(0, f"Profile {profile.month} is projected, on what was public on {day}.")
    return db.answer(Member, profile.members, position, warnings=profile.warnings, notes=notes, under=replay.rulebook)


@Command(
    "Show every profile in a range of months.",
    example="history ftse-tw --from 2020-01 --to 2020-12 --format csv",
    route="/indices/{index}/history",
    columns=MEMBER_COLUMNS,
)
def history(
    db: OpenLog,
    index: Index,
    first: FromMonth,
    last: ToMonth,
    *,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
) -> Rows[Member]:
    """The members of every profile from month `first` to month `last`, by month and bond."""
    start, end = read_months(first, last)
    replay, position = db.replay(index, known_at, rules)
    members: list[Member] = []
    warnings: list[str] = []
    for done, profile in enumerate(replay.profiles(start, end), 1):
        members += profile.members
        warnings += profile.warnings
        progress("Weighing profiles", done, end - start + 1)
    return db.answer(
        Member, members, position, warnings=warnings, notes=beyond_log(replay, start, end), under=replay.rulebook
    )


@Command(
    "Show the bonds that entered and left, and why.",
    example="changes iboxx-usd --from 2020-01 --to 2020-12\nchanges iboxx-usd --as-of 2020-04-20 --projected",
    route="/indices/{index}/changes",
    columns=CHANGE_COLUMNS,
)
def changes(
    db: OpenLog,
    index: Index,
    first: Annotated[Day | None, Option("The first profile, as YYYY-MM.", "MONTH", name="from")] = None,
    last: Annotated[Day | None, Option("The last profile, as YYYY-MM.", "MONTH", name="to")] = None,
    *,
    as_of: Annotated[Day | None, Option("One month in place of a range, or the day of a projection.", "DATE")] = None,
    projected: Projected = False,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[Change]:
    """The entries and exits in the profiles from month `first` to month `last`, each with its reason.

    `as_of` asks for its month alone or, if `projected`, for the next, on what is public that day.
    """
    if as_of is not None and first is None and last is None:
        first = last = as_of
    elif projected:
        raise UsageError("A projection is made on one day: expected --as-of DATE, with no --from or --to.")
    elif as_of is not None or first is None or last is None:
        raise UsageError("Expected either --from MONTH and --to MONTH, or --as-of DATE.")
    start, end = read_months(first, last)
    replay, position = db.replay(index, known_at, rules)
    day, notes = read_day(first), beyond_log(replay, start, end)
    rows = replay.projected_changes(day) if projected else replay.changes(start, end)
    if projected:
        notes.insert(0, f"Profile {month_text(start + 1)} is projected, on what was public on {day}.")
    return db.answer(Change, rows, position, notes=notes, under=replay.rulebook)
