"""What an index earned: its daily levels, and each member's share of its return."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from ....engine.calendar.months import first_day, month_end, month_of
from ....events.codes.iso_codes import CURRENCIES
from ....events.errors import UsageError
from ....replay.levels.rows import Contribution, Level, LinkedContribution
from ...api.arguments import Day, Progress, read_day, read_last_day, unwatched
from ...api.declaration import Command, Given, Option
from ...api.open_log import OpenLog, beyond_log
from ...api.options import DIMENSIONS, Index, KnownAt, Rules
from ...api.rows import Rows

if TYPE_CHECKING:
    from ....engine.rulebook.rulebook import Rulebook

_FIGURES = ("total_return_level", "price_level", "daily_return", "mtd_return", "members", "stale_prices")
_RETURNS = ("total_return", "price_return", "coupon_return", "paydown_return", "currency_return")

FIRST_DAY = Option("The first day whose return counts, or YYYY-MM for a month's first.", "DATE", name="from")
LAST_DAY = Option("The last day whose return counts, or YYYY-MM for a month's last.", "DATE", name="to")
Currency = Annotated[str | None, Option("The currency of the returns; else the index's own.", "CODE")]
Hedged = Annotated[bool, Option("Sell other currencies one month forward at each rebalance.")]
CurrencyOrLocal = Annotated[
    str | None, Option("The currency of the returns, or `local` for each bond's own; else the index's.", "CODE")
]
HedgeRatio = Annotated[
    float | None, Option("Hedge this share, from 0 to 1; else --hedged takes the index's, as a rule all.", "SHARE")
]
Plot = Annotated[str | os.PathLike[str] | None, Option("Also draw a chart, as .svg, .png or .pdf.", "FILE", local=True)]


@Command(
    "Show an index's daily levels and returns.\n\n"
    "CSV and JSON split each return into price, coupon, paydown, currency and inflation.",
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
    currency: CurrencyOrLocal = None,
    hedged: Hedged = False,
    hedge_ratio: HedgeRatio = None,
    by: Annotated[str | None, Option(f"Sub-indices by {DIMENSIONS}.", "DIMENSION")] = None,
    plot: Plot = None,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
) -> Rows[Level]:
    """Levels and returns from day `first` to day `last`, in `currency` or else the index's own.

    The currency `local` leaves each bond's return in its own. A `hedge_ratio` hedges that share.
    `by` splits the index by maturity, rating, sector, country, currency or a classification.
    `plot` names a chart to draw.
    """
    from ....engine.profile.segments import read_dimension
    from ....replay.levels.levels import levels
    from ...charts import chart_format, save_chart

    start, end = read_day(first), read_last_day(last)
    currency, hedged, hedge_ratio = read_basis(currency, hedged, hedge_ratio)
    dimension = None if by is None else read_dimension(by)
    if plot is not None:
        chart_format(plot)
    replay, position = db.replay(index, known_at, rules)
    rows, warnings = levels(
        replay, start, end, currency=currency, hedged=hedged, hedge_ratio=hedge_ratio, by=dimension,
        progress=lambda done, total: progress("Calculating months", done, total),
    )  # fmt: skip
    notes = beyond_log(replay, month_of(rows[0].date), month_of(rows[-1].date)) if rows else []
    notes = [*notes, *partly_hedged(replay.rulebook, currency, hedged and hedge_ratio is None)]
    if replay.rulebook.versions[-1].discount_curve.buckets:
        notes.append("These are the levels of the discount curve's bonds. `liability` gives the return of liabilities.")
    if plot is not None:
        series = _series(rows)
        if not series:
            raise UsageError(" ".join([f"There is no level to draw from {start} to {end}.", *warnings[:1]]))
        remarks = [rows[0].currency, *["hedged"] * hedged, *["simulated market"] * db.is_simulated()]
        save_chart(plot, f"{replay.rulebook.name} ({', '.join(remarks)})", series)
    return db.answer(Level, rows, position, warnings=warnings, notes=notes, under=replay.rulebook)


def _contribution_columns(rows: Rows[Any], given: Given) -> tuple[str, ...]:
    if "month" in rows.columns:
        inflation = ["inflation_return"] * any(row.inflation_return for row in rows)
        return ("bond", "weight", *_RETURNS, *inflation, "contribution")
    names = {"issuer": ["ticker", "issuer"], "sector": ["sector"]}.get(given["by"], ["bond", "ticker"])
    named = [name for name in names if not rows or any(getattr(row, name) for row in rows)]
    return (*named, "months", "weight", "total_return", "contribution")


@Command(
    "Show each bond's share of an index's return.\n\n"
    "Give --as-of for a month, or --from and --to as `returns` takes them. Over a range, each month's contribution "
    "counts at the index's growth until that month, so that they sum exactly to the index's return.",
    example="contributions bloomberg-us --as-of 2020-04\n"
    "contributions bloomberg-us --from 2020-01 --to 2020-12 --by issuer",
    route="/indices/{index}/contributions",
    columns=_contribution_columns,
)
def contributions(
    db: OpenLog,
    index: Index,
    as_of: Annotated[Day | None, Option("The month, as YYYY-MM or any day in it.", "DATE")] = None,
    *,
    first: Annotated[Day | None, FIRST_DAY] = None,
    last: Annotated[Day | None, LAST_DAY] = None,
    by: Annotated[str | None, Option("Totals for each issuer, which is a ticker, or sector.", "issuer|sector")] = None,
    currency: CurrencyOrLocal = None,
    hedged: Hedged = False,
    hedge_ratio: HedgeRatio = None,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[Contribution | LinkedContribution]:
    """Each member's return over the whole month of `as_of`, by bond. The contributions sum to the index's.

    From day `first` to day `last`, both inclusive, or totalled `by` issuer or sector, each row is a
    `LinkedContribution`.
    """
    from ....replay.levels.levels import contributions
    from ....replay.levels.linking import Grouping, linked_contributions

    groupings: dict[str | None, Grouping] = {None: "bond", "bond": "bond", "issuer": "issuer", "sector": "sector"}
    if by not in groupings:
        raise UsageError(f"{by!r} is not a way to total contributions: expected issuer or sector.")
    start, end = _read_range(as_of, first, last)
    currency, hedged, hedge_ratio = read_basis(currency, hedged, hedge_ratio)
    replay, position = db.replay(index, known_at, rules)
    book = replay.rulebook
    if as_of is not None and by is None:
        rows, warnings = contributions(
            replay, month_of(start), currency=currency, hedged=hedged, hedge_ratio=hedge_ratio
        )
        answer: Callable[..., Rows[Any]] = partial(db.answer, Contribution, rows)
    else:
        linked, warnings = linked_contributions(
            replay, start, end, groupings[by], currency=currency, hedged=hedged, hedge_ratio=hedge_ratio
        )
        answer = partial(db.answer, LinkedContribution, linked)
    notes = [
        *beyond_log(replay, month_of(start), month_of(end)),
        *partly_hedged(book, currency, hedged and hedge_ratio is None),
    ]
    return answer(position, warnings=warnings, notes=notes, under=book)


def _read_range(as_of: Day | None, first: Day | None, last: Day | None) -> tuple[date, date]:
    if as_of is not None and first is None and last is None:
        month = month_of(read_day(as_of))
        return first_day(month), month_end(month)
    if as_of is None and first is not None and last is not None:
        return read_day(first), read_last_day(last)
    raise UsageError("Expected either a month (--as-of), or both ends of a range (--from and --to).")


def read_currency(given: str | None) -> str | None:
    if given is None:
        return None
    code = str(given).strip().upper()
    if code not in CURRENCIES:
        raise UsageError(f"{given!r} is not a currency: expected an ISO 4217 code, such as EUR.")
    return code


def read_basis(currency: str | None, hedged: bool, ratio: float | None) -> tuple[str | None, bool, float | None]:
    """A ratio asks for a hedge."""
    from ....engine.returns.month import LOCAL

    if ratio is not None and not (isinstance(ratio, int | float) and 0 <= ratio <= 1):
        raise UsageError(f"{ratio!r} is not a hedge ratio: expected a share from 0 to 1, such as 0.35.")
    hedged = hedged or ratio is not None
    local = str(currency).strip().lower() == LOCAL
    if local and hedged:
        raise UsageError("Returns in local currency have nothing to hedge: name a currency, such as USD.")
    return LOCAL if local else read_currency(currency), hedged, None if ratio is None else float(ratio)


def partly_hedged(rulebook: "Rulebook", currency: str | None, at_its_ratio: bool) -> list[str]:
    rules = rulebook.versions[-1]
    base = currency or rules.weights.currency
    ratio = rules.returns.hedge_ratios.get(base, 1) if at_its_ratio else 1
    return [f"{rulebook.index} is {100 * ratio:g}% hedged to {base}. A hedge ratio of 1 hedges all."] * (ratio != 1)


def _series(rows: Iterable[Level]) -> dict[str, list[tuple[date, float]]]:
    """Each segment's total return, or both levels of the whole index."""
    series = defaultdict(list)
    for row in rows:
        if row.total_return_level is not None:
            series[row.segment or "Total return"].append((row.date, row.total_return_level))
        if row.price_level is not None and row.segment is None:
            series["Price"].append((row.date, row.price_level))
    return series
