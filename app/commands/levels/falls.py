"""What bonds earned in the months before and after their fall from investment grade."""

from collections.abc import Sequence
from typing import Annotated

from ....engine.calendar.business_days import FIRST_MONTH, LAST_MONTH
from ....engine.calendar.months import first_day
from ....events.errors import UsageError
from ....replay.levels.rows import FallMonth
from ...api.arguments import Day, Progress, read_months, unwatched
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog
from ...api.options import Index, KnownAt, Rules
from ...api.rows import Rows
from .performance import Plot

_MOST_MONTHS = 120


@Command(
    "Show bonds' returns before and after their fall.\n\n"
    "It follows every bond of the index's kind and size that fell by the index's rule, whether or not it entered, "
    "and after it left. Month 0 is that of the fall, or of the rebalance that first saw it if the rule looks only at "
    "rebalances. Returns are total returns in each bond's own currency, equally weighted.\n\n"
    "A month with no new price is counted as unpriced, and the move counts when prices resume. A bond in default "
    "loses its accrued interest and stays in at its prices. If it is never priced again, it is written down to "
    "--recovery in the month of its default. A redeemed bond counts in its last month at the price paid.",
    example="fall-returns bloomberg-us --before 6 --after 24 --plot falls.svg",
    route="/indices/{index}/fall-returns",
    columns=(
        "months_from_fall", "bonds", "unpriced", "defaulted", "mean_return", "median_return", "cumulative_return",
        "excess_return",
    ),
)  # fmt: skip
def fall_returns(
    db: OpenLog,
    index: Index,
    first: Annotated[Day | None, Option("Only falls in this month or later.", "MONTH", name="from")] = None,
    last: Annotated[Day | None, Option("Only falls in this month or earlier.", "MONTH", name="to")] = None,
    *,
    before: Annotated[int, Option("The months to show before the fall.", "N")] = 12,
    after: Annotated[int, Option("The months to show after the fall.", "N")] = 12,
    recovery: Annotated[float, Option("The assumed price of a bond with none since its default.", "PRICE")] = 40.0,
    plot: Plot = None,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
) -> Rows[FallMonth]:
    """The mean and median return of fallen bonds in each month from `before` their fall to `after` it.

    `first` and `last` bound the months of the falls. A bond that defaults and is never priced again is written down to
    `recovery`, in percent of par. `plot` names a chart to draw.
    """
    from ....replay.levels.fall_study import fall_study
    from ...charts import chart_format, save_chart

    start, end = read_months(
        first_day(FIRST_MONTH) if first is None else first, first_day(LAST_MONTH) if last is None else last
    )
    for months in (before, after):
        if not (isinstance(months, int) and 0 <= months <= _MOST_MONTHS):
            raise UsageError(f"{months!r} is not a number of months: expected 0 to {_MOST_MONTHS}.")
    if not (isinstance(recovery, int | float) and 0 <= recovery <= 100):
        raise UsageError(f"{recovery!r} is not a recovery: expected a price from 0 to 100, such as 40.")
    if plot is not None:
        chart_format(plot)
    replay, position = db.replay_of_bonds(index, known_at, rules)
    rows, falls, warnings = fall_study(
        replay, range(start, end + 1), range(-before, after + 1), recovery,
        lambda done, total: progress("Calculating months", done, total),
    )  # fmt: skip
    if plot is not None:
        if not any(row.bonds for row in rows):
            raise UsageError(" ".join(["There is no return to draw.", *warnings[:1]]))
        remarks = ["cumulative, in percent", *["simulated market"] * db.is_simulated()]
        title = f"{replay.rulebook.name}: returns before and after the fall ({', '.join(remarks)})"
        save_chart(plot, title, _series(rows), counting="Months from the fall")
    notes = [
        f"Falls of bonds: {len(falls):,}. Issuers: {len({each.ticker for each in falls}):,}. Each bond counts equally, "
        "whether or not it entered the index, and stays in after a default."
    ]
    return db.answer(FallMonth, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)


def _series(rows: Sequence[FallMonth]) -> dict[str, list[tuple[int, float]]]:
    """Each line starts from nothing, at the end of the month before its first return."""
    series = {}
    for name, column in (("Mean return", "cumulative_return"), ("Excess over the index", "cumulative_excess_return")):
        points = [(row.months_from_fall, 100 * gain) for row in rows if (gain := getattr(row, column)) is not None]
        series[name] = [(points[0][0] - 1, 0.0), *points] if points else []
    return series
