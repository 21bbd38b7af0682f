"""What indices earned over a range, side by side."""

from collections.abc import Sequence
from typing import Annotated

from ....engine.calendar.months import month_of
from ....events.errors import UsageError
from ....replay.levels.rows import PeriodReturn
from ...api.arguments import Day, IndexName, Progress, read_day, read_last_day, unwatched
from ...api.declaration import Command, IndexArgument, Option
from ...api.open_log import OpenLog, beyond_log, rulebook, variant_notes
from ...api.options import KnownAt, Rules
from ...api.rows import Rows
from .performance import FIRST_DAY, LAST_DAY, CurrencyOrLocal, Hedged, HedgeRatio, partly_hedged, read_basis

_RISK = ("annual_return", "volatility", "max_drawdown")
_ENDS = ("start", "end", "start_level", "end_level")


@Command(
    "Compare indices' returns, volatility and drawdown.\n\n"
    "Both ends are inclusive. The return includes the first day's, so it runs from the last close before --from: "
    "--from 2022-01 --to 2022-12 is the calendar year, and so is --from 2022-01-01 --to 2022-12-31. "
    "A warning says if an index has no level for part of the range.",
    example="returns iboxx-usd bloomberg-us --from 2020-01 --to 2022-12 --by year",
    route="/returns",
    columns=lambda _, given: (
        ("index", "period", "currency", "total_return", "price_return", *_RISK[1:], *_ENDS[:2])
        if given["by"]
        else ("index", "currency", "total_return", "price_return", *_RISK, *_ENDS)
    ),
)
def returns(
    db: OpenLog,
    indices: Annotated[
        IndexName | Sequence[IndexName],
        IndexArgument("Names from `fallenangel indices`, or rulebook files.", "INDEX...", name="index", many=True),
    ],
    first: Annotated[Day, FIRST_DAY],
    last: Annotated[Day, LAST_DAY],
    *,
    by: Annotated[str | None, Option("A row for each month or year.", "month|year")] = None,
    currency: CurrencyOrLocal = None,
    hedged: Hedged = False,
    hedge_ratio: HedgeRatio = None,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
) -> Rows[PeriodReturn]:
    """The return and risk of one index or several, from day `first` to day `last`; or `by` month or year.

    Both ends are inclusive, so a return runs from the last close before `first`. A month stands for all its days.
    """
    from ....replay.levels.periods import Period, period_returns

    periods: dict[str | None, Period | None] = {None: None, "month": "month", "year": "year"}
    if by not in periods:
        raise UsageError(f"{by!r} is not a period: expected month or year.")
    start, end = read_day(first), read_last_day(last)
    currency, hedged, hedge_ratio = read_basis(currency, hedged, hedge_ratio)
    if not indices:
        raise UsageError("Expected at least one index. `fallenangel indices` lists them.")
    named = indices if isinstance(indices, Sequence) and not isinstance(indices, str) else [indices]
    books = [rulebook(index, rules) for index in named]
    position = db.position(known_at)
    rows: list[PeriodReturn] = []
    warnings: list[str] = []
    notes = ["A return includes its first day's: it runs from the close of `start` to that of `end`."]
    for book in books:
        replay = db.replayer().index(book, position)
        found = period_returns(
            replay, start, end, periods[by], currency=currency, hedged=hedged, hedge_ratio=hedge_ratio,
            progress=lambda done, total: progress("Calculating months", done, total),
        )  # fmt: skip
        rows += found.rows
        warnings += found.warnings
        notes += [*variant_notes(book), *beyond_log(replay, month_of(start), month_of(end))]
        notes += partly_hedged(book, currency, hedged and hedge_ratio is None)
        if book.versions[-1].discount_curve.buckets:
            notes.append(f"{book.index} gives the return of its curve's bonds. `liability` gives that of liabilities.")
    if len({row.currency for row in rows}) > 1:
        notes.append("These returns are in different currencies. Name one currency to compare them.")
    return db.answer(PeriodReturn, rows, position, warnings=warnings, notes=notes)
