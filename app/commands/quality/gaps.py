"""What the log lacks for an index."""

from typing import Annotated, Literal

from ....engine.calendar.months import month_of
from ....events.errors import UsageError
from ....replay.quality.coverage_rows import Gap, GapKind
from ...api.arguments import read_day
from ...api.declaration import Command, Given, Option
from ...api.open_log import OpenLog, beyond_log
from ...api.options import AsOf, Index, KnownAt, Rules
from ...api.rows import Rows
from .doubts import USUAL, whole_number


def _columns(rows: Rows[Gap], given: Given) -> list[str]:
    which = ["bond", "ticker"] if given["gap"] else ["bonds", "members"]
    return ["gap", *which, "weight", "outside_amount", "reason"]


@Command(
    "Count and weigh what the log lacks for an index: ratings, prices, terms and history.",
    example="coverage iboxx-usd --as-of 2020-06-15\ncoverage iboxx-usd --as-of 2020-06-15 --gap defaulted_terms",
    route="/indices/{index}/coverage",
    columns=_columns,
)
def coverage(
    db: OpenLog,
    index: Index,
    as_of: AsOf,
    *,
    gap: Annotated[Literal[GapKind, "all"] | None, Option("List the bonds behind one total, or all.", "GAP")] = None,
    stale_days: Annotated[int, Option("A price this old is stale.", "N")] = USUAL.stale_days,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[Gap]:
    """A total for each kind of gap on a day, or with `gap`, a row for each bond that has it.

    It looks at the members of the day's profile, and at the other live bonds that fail no screen on what is known.
    """
    from ....replay.quality.coverage import KINDS, Coverage

    if gap not in (None, "all", *KINDS):
        raise UsageError(f"{gap!r} is not a kind of gap: expected all, or one of {', '.join(KINDS)}.")
    day, days = read_day(as_of), whole_number(stale_days, "days")
    replay, position = db.replay_of_bonds(index, known_at, rules)
    found = Coverage(replay, day, days)
    rows = [row for row in found.gaps if gap in ("all", row.gap)] if gap else found.totals()

    amount, currency = found.members_amount(), found.rules.weights.currency
    par = "" if amount is None else f", with {currency} {amount:,} of par"
    notes = [
        f"Members of profile {found.profile.month}: {len(found.profile.members):,}{par}.",
        *beyond_log(replay, month_of(day), month_of(day)),
    ]
    if found.gaps and not gap:
        notes.append("A bond may have several gaps. --gap GAP lists the bonds behind a row.")
    blank = any(row.weight is None or row.outside_amount is None for row in rows)
    warnings = [f"An exchange rate to {currency} is missing, so some weights or amounts are blank."] if blank else []
    return db.answer(Gap, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)
