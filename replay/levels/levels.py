"""An index's daily levels, and each member's contribution to a month's return."""

from collections.abc import Callable, Iterator
from datetime import date
from math import isfinite
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...engine.bonds.day_arrays import Floats
from ...engine.calendar.business_days import FIRST_MONTH, LAST_MONTH, last_business_day
from ...engine.calendar.months import Month, month_of, month_text
from ...engine.profile.carried_forward import old_prices
from ...engine.profile.segments import in_order
from ...engine.returns.chain import shares
from ...engine.returns.month import PARTS
from ...events.errors import UsageError
from ...events.garbage import collector_paused
from ..membership.index_replay import IndexReplay
from ..membership.ladder_replay import LadderReplay, require_bonds
from .checkpoints import Basis, LevelCheckpoints, LevelHistory, LevelMonth, Start
from .inputs import Months
from .rows import Contribution, Level

_Row = TypeVar("_Row")
_INFLATION = PARTS.index("inflation")
#: Where a segment's figures have it, for the month to date and for the day. A row has these after the others.
_INFLATION_ROWS = (4 + len(PARTS) + _INFLATION, 3 + _INFLATION)


class Calculated(NamedTuple, Generic[_Row]):
    """Rows, and what may make them wrong for their purpose."""

    rows: list[_Row]
    warnings: list[str]


@collector_paused()
def levels(
    replay: IndexReplay,
    first: date,
    last: date,
    *,
    currency: str | None = None,
    hedged: bool = False,
    hedge_ratio: float | None = None,
    by: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Calculated[Level]:
    """The levels from one day to another, by date and segment. They are chained from the index's start."""
    if first > last:
        raise UsageError(f"The range runs backwards: from {first} to {last}.")
    for day in (first, last):
        last_business_day(month_of(day))  # Refuses a day outside the calendars.
    months = Months(replay, currency, hedged=hedged, hedge_ratio=hedge_ratio)
    if by:
        require_bonds(replay.rulebook)
    checkpoints = LevelCheckpoints(replay, months, Basis(months.currency, hedged, by, hedge_ratio))
    start = checkpoints.start
    if start is None or start.close > last:
        start = _start(replay, months, month_of(last))
    if start is None or start.close > last:
        why = f"on {start.close}" if start else f"at {_first_rebalance(replay)}, and none is by {last}"
        return Calculated([], [f"The levels of {replay.rulebook.index} start {why}."])
    # A segment's first row is the close before its first month, which may be the range's last day.
    looks_ahead = by is not None and last >= months.closes(month_of(last))[-1].day
    last_month = max(start.month, min(month_of(last) + looks_ahead, LAST_MONTH))
    rows: list[Level] = []
    last_month, warnings = _within_rates(replay, start, last_month)
    for done, month in enumerate(checkpoints.through(start, last_month), 1):
        rows += _rows(month, first, last, months.currency)
        if month.days[1] <= last:
            warnings += month.warnings
        if progress:
            progress(done, last_month - start.month + 1)
    if by:
        rank = {label: n for n, label in enumerate(in_order(month.segments, by))}
        rows.sort(key=lambda row: (row.date, rank[row.segment or ""]))
    return Calculated(rows, warnings)


def history_of(replay: IndexReplay, basis: Basis, length: int) -> LevelHistory | None:
    """What the cache should hold of an index's first months. None if it has no levels."""
    months = Months(replay, basis.currency, hedged=basis.hedged, hedge_ratio=basis.hedge_ratio)
    start = _start(replay, months, LAST_MONTH)
    if start is None:
        return None
    chained = LevelCheckpoints(replay, months, basis).through(start, start.month + length - 1)
    return LevelHistory(basis, start, list(chained))


def contributions(
    replay: IndexReplay,
    month: Month,
    *,
    currency: str | None = None,
    hedged: bool = False,
    hedge_ratio: float | None = None,
) -> Calculated[Contribution]:
    """Each member's return over a profile month, by bond."""
    months = Months(replay, currency, hedged=hedged, hedge_ratio=hedge_ratio)
    [(_, returns)] = months.between(month, month)
    parts, weights = returns.parts[:, :, -1], shares(returns.weights)
    total = parts.sum(axis=0)
    numbers = _numbers(
        np.vstack([returns.weights, total, np.delete(parts, _INFLATION, 0), weights * total, parts[_INFLATION]])
    )
    rows = [
        Contribution(month_text(month), member.holding.bond, member.holding.ticker, months.currency, *figures)
        for member, figures in zip(returns.members, numbers, strict=True)
    ]
    name = f"{replay.rulebook.index} {month_text(month)}"
    priced = {} if replay.rulebook.is_ladder else {each.holding.bond: each.priced for each in returns.members}
    old = old_prices(priced, returns.closes[0].priced)
    return Calculated(rows, [*returns.warnings, *(f"{name}: {warning}" for warning in old)])


def _start(replay: IndexReplay, months: Months, until: Month) -> Start | None:
    """None if no member has a price by `until`."""
    earliest = min((stints[0].first for stints in replay.outcome.stints.values()), default=LAST_MONTH + 1)
    last = min(until + 1, LAST_MONTH)
    profiles = replay.weights(max(earliest, FIRST_MONTH + 1), last) if earliest <= last else ()
    enough = all if replay.rulebook.is_ladder else any
    month = next((month for month, _, weights in profiles if enough(each.priced for each in weights.members)), None)
    if month is None:
        return None
    base = replay.rulebook.base_date
    if base is None or month_of(base) < month:
        return Start(month, months.closes(month - 1)[-1].day)
    month = month_of(base)
    days = [close.day for close in (months.closes(month - 1)[-1], *months.closes(month))]
    return Start(month + (base >= days[-1]), max(day for day in days if day <= base))


def _within_rates(replay: IndexReplay, start: Start, last: Month) -> tuple[Month, list[str]]:
    """The last month to calculate. A ladder's levels end, with a warning, where its rates do."""
    if not isinstance(replay, LadderReplay) or last <= (end := max(replay.ladder.profiles.stop - 1, start.month)):
        return last, []
    why = f"{replay.ladder.no_rate} for the end of that month or a later one"
    return end, [f"The levels of {replay.rulebook.index} end with {month_text(end)}: the log has {why}."]


def _first_rebalance(replay: IndexReplay) -> str:
    if not isinstance(replay, LadderReplay):
        return "a rebalance with a priced member"
    rules = replay.ladder.rules
    return f"a month end with a quoted rate for each {rules.months}-month {replay.ladder.currency} {rules.curve} held"


def _rows(month: LevelMonth, first: date, last: date, currency: str) -> Iterator[Level]:
    days = month.days
    if days[-1] < first:
        return
    for label, each in month.segments.items():
        shown = [n for n in range(each.first_row, len(days)) if first <= days[n] <= last]
        for n, numbers in zip(shown, _numbers(each.figures[:, shown]), strict=True):
            inflation = [numbers.pop(row) for row in _INFLATION_ROWS][::-1]
            yield Level(days[n], label or None, currency, *numbers, each.members, each.stale[n], *inflation)  # type: ignore[arg-type, call-arg]


def _numbers(figures: Floats) -> list[list[float | None]]:
    """Each column as a list, with None for what is blank."""
    return [[number if isfinite(number) else None for number in column] for column in figures.T.tolist()]
