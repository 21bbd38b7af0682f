"""What an index earned: its daily levels, and each member's share of a month's return."""

import os
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Annotated

from ....engine.calendar.months import month_of
from ....events.codes.iso_codes import CURRENCIES
from ....events.errors import UsageError
from ....replay.levels.rows import Contribution, Level
from ...api.arguments import Day, Progress, read_day, read_last_day, unwatched
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog, beyond_log
from ...api.options import DIMENSIONS, AsOf, Index, KnownAt, Rules
from ...api.rows import Rows

_FIGURES = ("total_return_level", "price_level", "daily_return", "mtd_return", "members", "stale_prices")
_RETURNS = ("total_return", "price_return", "coupon_return", "paydown_return", "currency_return")

Currency = Annotated[str | None, Option("The currency of the returns; else the index's own.", "CODE")]
Hedged = Annotated[bool, Option("Sell other currencies one month forward at each rebalance.")]
Plot = Annotated[str | os.PathLike[str] | None, Option("Also draw a chart, as .svg, .png or .pdf.", "FILE", local=True)]


@Command(
    "Show an index's daily levels and returns.\n\n"
    "CSV and JSON split each return into price, coupon, paydown and currency.",
    example="levels iboxx-usd --from 2020-03-01 --to 2020-04-30 --currency EUR --hedged",
    route="/indices/{index}/levels",
    columns=lambda _, given: ("date", "segment", *_FIGURES) if given["by"] else ("date", *_FIGURES),
)
def levels(
    db: OpenLog,
    index: Index,
    first: Annotated[Day, Option("The first day, as YYYY-MM-DD.", "DATE", name="from")],
    last: Annotated[Day, Option("The last day, as YYYY-MM-DD.", "DATE", name="to")],
    *,
    currency: Currency = None,
    hedged: Hedged = False,
    by: Annotated[str | None, Option(f"Sub-indices by {DIMENSIONS}.", "DIMENSION")] = None,
    plot: Plot = None,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
) -> Rows[Level]:
    """Levels and returns from day `first` to day `last`, in `currency` or else the index's own.

    `by` splits the index by maturity, rating, sector, country, currency or a classification.
    `plot` names a chart to draw.
    """
    from ....engine.profile.segments import read_dimension
    from ....replay.levels.levels import levels
    from ...charts import chart_format, save_chart

    start, end, currency = read_day(first), read_last_day(last), read_currency(currency)
    dimension = None if by is None else read_dimension(by)
    if plot is not None:
        chart_format(plot)
    replay, position = db.replay(index, known_at, rules)
    rows, warnings = levels(
        replay, start, end, currency=currency, hedged=hedged, by=dimension,
        progress=lambda done, total: progress("Calculating months", done, total),
    )  # fmt: skip
    notes = beyond_log(replay, month_of(rows[0].date), month_of(rows[-1].date)) if rows else []
    if plot is not None:
        series = _series(rows)
        if not series:
            raise UsageError(" ".join([f"There is no level to draw from {start} to {end}.", *warnings[:1]]))
        remarks = [rows[0].currency, *["hedged"] * hedged, *["simulated market"] * db.is_simulated()]
        save_chart(plot, f"{replay.rulebook.name} ({', '.join(remarks)})", series)
    return db.answer(Level, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)


@Command(
    "Show each bond's share of a month's return.",
    example="contributions bloomberg-us --as-of 2020-04",
    route="/indices/{index}/contributions",
    columns=("bond", "weight", *_RETURNS, "contribution"),
)
def contributions(
    db: OpenLog,
    index: Index,
    as_of: AsOf,
    *,
    currency: Currency = None,
    hedged: Hedged = False,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[Contribution]:
    """Each member's return over the whole month of `as_of`, by bond. The contributions sum to the index's."""
    from ....replay.levels.levels import contributions

    month, currency = month_of(read_day(as_of)), read_currency(currency)
    replay, position = db.replay(index, known_at, rules)
    rows, warnings = contributions(replay, month, currency=currency, hedged=hedged)
    return db.answer(
        Contribution,
        rows,
        position,
        warnings=warnings,
        notes=beyond_log(replay, month, month),
        under=replay.rulebook,
    )


def read_currency(given: str | None) -> str | None:
    if given is None:
        return None
    code = str(given).strip().upper()
    if code not in CURRENCIES:
        raise UsageError(f"{given!r} is not a currency: expected an ISO 4217 code, such as EUR.")
    return code


def _series(rows: Iterable[Level]) -> dict[str, list[tuple[date, float]]]:
    """Each segment's total return, or both levels of the whole index."""
    series = defaultdict(list)
    for row in rows:
        if row.total_return_level is not None:
            series[row.segment or "Total return"].append((row.date, row.total_return_level))
        if row.price_level is not None and row.segment is None:
            series["Price"].append((row.date, row.price_level))
    return series
