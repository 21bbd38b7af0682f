"""A fund's or provider's list against ours."""

from collections import Counter
from typing import Annotated, Unpack

from ....engine.calendar.months import month_of, read_month
from ....events.errors import UsageError
from ....replay.quality.reconciliation_rows import Reconciled
from ...api.arguments import Progress, read_day, unwatched
from ...api.declaration import Command, FileArgument, Given, Strict
from ...api.open_log import OpenLog, beyond_log
from ...api.options import AsOf, Index, KnownAt, Projected, Rules
from ...api.rows import Rows
from ...api.sources import File, Spelling, inputs, read_options


def _columns(rows: Rows[Reconciled], given: Given) -> list[str]:
    """A line with no identifier is known to its reader only by its name."""
    unnamed = any(row.name and not row.listed_as for row in rows)
    return ["bond", *["name"] * unnamed, "side", "weight", "their_weight", "reason"]


@Command(
    "Set a fund's or provider's holdings against a profile, and explain each difference.",
    example="reconcile iboxx-usd examples/harbor-fund.csv --as-of 2020-06",
    route="/indices/{index}/reconcile",
    columns=_columns,
    doing="Reading",
    strict=Strict(
        "Exit with status 1 if a bond is on one side only.", lambda rows: any(row.side != "both" for row in rows)
    ),
)
def reconcile(
    db: OpenLog,
    index: Index,
    file: Annotated[File, FileArgument("Holdings: a table, a list of identifiers, an N-PORT, or -.", "FILE")],
    as_of: AsOf,
    *,
    projected: Projected = False,
    name: str | None = None,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
    **spelling: Unpack[Spelling],
) -> Rows[Reconciled]:
    """A row for each bond in a profile or in a file of holdings, differences first. `name` is a binary file's."""
    from ....events.feeds.holdings.lists import read_holdings
    from ....replay.quality.reconciliation import Reconciliation

    day, options, given = read_day(as_of), read_options(spelling, Spelling), inputs([file], name)
    if len(given) != 1:
        raise UsageError("A profile is reconciled with one file at a time.")
    replay, position = db.replay_of_bonds(index, known_at, rules)
    with given[0].opened(progress) as source:
        holdings = read_holdings(source, options)
    progress("Replaying", 0, None)
    done = Reconciliation(replay, holdings, day, projected=projected)

    sides, month = Counter(row.side for row in done.rows), done.profile.month
    unknown = sum(row.state is None for row in done.rows)
    notes = [
        f"{'The projection of' if projected else 'Profile'} {month}: {sides['both']:,} in both, "
        f"{sides['ours']:,} only ours, {sides['theirs']:,} only theirs ({unknown:,} unknown to the log).",
        *beyond_log(replay, month_of(day), month_of(day)),
        *done.notes,
        *holdings.assumptions,
        *(f"Skipped {count:,}: {reason}." for reason, count in holdings.skipped.most_common()),
    ]
    warnings = [*holdings.warnings, *done.warnings, *done.profile.warnings]
    if holdings.day and month_of(holdings.day) not in (month_of(day), read_month(month)):
        warnings.append(f"{holdings.file} is dated {holdings.day}, but is set against profile {month}.")
    return db.answer(Reconciled, done.rows, position, warnings=warnings, notes=notes, under=replay.rulebook)
