"""What an index looks like in total and on average."""

from collections.abc import Sequence
from typing import Annotated

from ....replay.analytics.statistics_rows import Statistics
from ...api.arguments import Day, Progress, read_months, unwatched
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog, beyond_log
from ...api.options import DIMENSIONS, Index, KnownAt, Rules
from ...api.rows import Rows

_FIGURES = (
    "bonds", "issuers", "market_value", "coupon", "yield_to_worst", "modified_duration", "average_life", "rating",
    "turnover",
)  # fmt: skip
_ONE_MONTH = Option("One profile, as YYYY-MM.", "MONTH", name="as_of")


def _shown(rows: Sequence[Statistics], by: str | None) -> tuple[str, ...]:
    spread = any(row.oas is not None for row in rows)
    return ("month",) + ("segment", "weight") * bool(by) + _FIGURES + ("oas", "effective_duration") * spread


@Command(
    "Show each profile's size, yield, duration, rating and turnover.",
    example="statistics iboxx-usd --from 2020-01 --to 2020-12\nstatistics iboxx-usd --as-of 2020-06 --by rating",
    route="/indices/{index}/statistics",
    columns=lambda rows, given: _shown(rows, given["by"]),
)
def statistics(
    db: OpenLog,
    index: Index,
    first: Annotated[Day, Option("The first profile of a range.", "MONTH", name="from", single=_ONE_MONTH)],
    last: Annotated[Day | None, Option("The last profile of the range.", "MONTH", name="to")] = None,
    *,
    by: Annotated[str | None, Option(f"Split by {DIMENSIONS}.", "DIMENSION")] = None,
    no_spreads: Annotated[bool, Option("Leave spreads and effective durations blank, which is quicker.")] = False,
    known_at: KnownAt = None,
    rules: Rules = "historical",
    progress: Progress = unwatched,
) -> Rows[Statistics]:
    """The size and averages of each profile from month `first` to month `last`, or of `first` alone.

    `by` gives a row for each bucket of "maturity", "rating", "sector", "country" or "currency" that has a member.
    It also takes a classification, such as "iboxx_sector_2" or "glic".
    """
    from ....engine.profile.segments import read_dimension
    from ....replay.analytics.statistics import statistics

    start, end = read_months(first, first if last is None else last)
    dimension = None if by is None else read_dimension(by)
    replay, position = db.replay_of_bonds(index, known_at, rules)
    rows: list[Statistics] = []
    warnings: list[str] = []
    for done, (of_month, warned) in enumerate(statistics(replay, start, end, dimension, spreads=not no_spreads), 1):
        rows += of_month
        warnings += warned
        progress("Summing up profiles", done, end - start + 1)
    return db.answer(
        Statistics, rows, position, warnings=warnings, notes=beyond_log(replay, start, end), under=replay.rulebook
    )
