"""The discount curve of an index's members, and a pension plan's liabilities on it."""

from dataclasses import replace
from typing import Annotated, Literal, Unpack

from ....engine.calendar.months import month_of
from ....events.errors import UsageError
from ....replay.analytics.liability_rows import DiscountRate, Liability
from ...api.arguments import Day, Progress, read_day, read_months, unwatched
from ...api.declaration import Command, FileArgument, Option
from ...api.open_log import OpenLog, beyond_log
from ...api.options import Index, KnownAt, Rules
from ...api.rows import Rows
from ...api.sources import File, Spelling, inputs, read_options

_ONE_MONTH = Option("The month at whose end to value, as YYYY-MM.", "MONTH", name="as_of")


@Command(
    "Show the spot rates at which an index discounts pension liabilities.",
    example="discount-curve ftse-pension-liability --as-of 2020-06",
    route="/indices/{index}/discount-curve",
)
def discount_curve(
    db: OpenLog,
    index: Index,
    as_of: Annotated[Day, Option("The month at whose end the curve stands, as YYYY-MM.", "MONTH")],
    *,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[DiscountRate]:
    """The curve at the end of the month of `as_of`, for each half year to 30 years. The notes describe its buckets."""
    from ....replay.analytics.liabilities import built_at, described, rates_of

    month = month_of(read_day(as_of))
    replay, position = db.replay_of_bonds(index, known_at, rules)
    curve, buckets, warnings = built_at(replay, month)
    notes = [*beyond_log(replay, month, month), *map(described, buckets)]
    rows = rates_of(curve, month) if curve else []
    return db.answer(DiscountRate, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)


@Command(
    "Value a plan's payments on a discount curve, and give their discount rate.",
    example="liability ftse-pension-liability examples/pensions.csv --as-of 2020-06",
    route="/indices/{index}/liability",
    doing="Reading",
)
def liability(
    db: OpenLog,
    index: Index,
    file: Annotated[File, FileArgument("A table with the column amount, and date or years; or -.", "FILE")],
    first: Annotated[Day, Option("The first month of a range.", "MONTH", name="from", single=_ONE_MONTH)],
    last: Annotated[Day | None, Option("The last month of the range.", "MONTH", name="to")] = None,
    *,
    date_order: Annotated[Literal["dmy", "mdy"] | None, Option("Whether 03/04/2020 has the day first.")] = None,
    name: str | None = None,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
    **spelling: Unpack[Spelling],
) -> Rows[Liability]:
    """The payments' value, rate, duration and return at the end of each month from `first` to `last`, or of `first`.

    `name` is a binary file's.
    """
    from ....events.feeds.tables.liabilities import read_payments
    from ....replay.analytics.liabilities import liabilities

    start, end = read_months(first, first if last is None else last)
    options, given = replace(read_options(spelling, Spelling), date_order=date_order), inputs([file], name)
    if len(given) != 1:
        raise UsageError("Liabilities are valued from one file at a time.")
    replay, position = db.replay_of_bonds(index, known_at, rules)
    with given[0].opened(progress) as source:
        payments, assumptions = read_payments(source, options)
    rows: list[Liability] = []
    warnings: list[str] = []
    for done, (row, warned) in enumerate(liabilities(replay, payments, start, end), 1):
        rows.append(row)
        warnings += warned
        progress("Building curves", done, end - start + 1)
    notes = [*beyond_log(replay, start, end), *assumptions]
    return db.answer(Liability, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)
