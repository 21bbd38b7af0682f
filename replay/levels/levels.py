"""An index's daily levels, and each member's contribution to a month's return."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from math import isfinite
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...engine.bonds.day_arrays import Floats
from ...engine.calendar.business_days import FIRST_MONTH, LAST_MONTH, last_business_day
from ...engine.calendar.months import Month, month_of, month_text
from ...engine.profile.carried_forward import old_prices
from ...engine.profile.segments import in_order, segment
from ...engine.returns.chain import Chain, Link, shares
from ...engine.returns.month import MonthReturns
from ...events.errors import UsageError
from ...events.garbage import collector_paused
from ..membership.index_replay import IndexReplay
from ..membership.profiles import rebalance_of
from .inputs import Months
from .rows import Contribution, Level

_Row = TypeVar("_Row")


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
    by: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Calculated[Level]:
    """The levels from one day to another, by date and segment. They are chained from the index's start."""
    if first > last:
        raise UsageError(f"The range runs backwards: from {first} to {last}.")
    for day in (first, last):
        last_business_day(month_of(day))  # Refuses a day outside the calendars.
    months = Months(replay, currency, hedged=hedged)
    start = _start(replay, months, month_of(last))
    if start is None or start[1] > last:
        why = f"start on {start[1]}" if start else f"start at a rebalance with a priced member, and none is by {last}"
        return Calculated([], [f"The levels of {replay.rulebook.index} {why}."])
    first_month, first_close = start
    # A segment's first row is the close before its first month, which may be the range's last day.
    looks_ahead = by is not None and last >= months.closes(month_of(last))[-1].day
    last_month = max(first_month, min(month_of(last) + looks_ahead, LAST_MONTH))
    chains: dict[str, Chain] = {} if by else {"": Chain()}
    found: dict[tuple[date, str], Level] = {}
    warnings: list[str] = []
    for month, returns in months.between(first_month, last_month):
        rules = replay.rulebook.rules_at(month - 1)
        groups = _groups(replay, month, returns, by)
        days = [close.day for close in returns.closes]
        base = days.index(first_close) if month == first_month else 0
        for label in chains.keys() | groups.keys():
            opens = month == first_month or label not in chains
            link = chains.setdefault(label, Chain()).extend(returns, groups[label], rules.returns, base)
            shown = [n for n in range(base + (not opens), len(days)) if first <= days[n] <= last]
            for row in _rows(link, days, shown, label, months.currency, len(groups[label])):
                found[row.date, label] = row
        if days[1] <= last:
            warnings += returns.warnings
        if progress:
            progress(month - first_month + 1, last_month - first_month + 1)
    rank = {label: n for n, label in enumerate(in_order(chains, by) if by else chains)}
    return Calculated([found[key] for key in sorted(found, key=lambda key: (key[0], rank[key[1]]))], warnings)


def contributions(
    replay: IndexReplay, month: Month, *, currency: str | None = None, hedged: bool = False
) -> Calculated[Contribution]:
    """Each member's return over a profile month, by bond."""
    months = Months(replay, currency, hedged=hedged)
    [(_, returns)] = months.between(month, month)
    parts, weights = returns.parts[:, :, -1], shares(returns.weights)
    total = parts.sum(axis=0)
    numbers = _numbers(np.vstack([returns.weights, total, parts, weights * total]))
    rows = [
        Contribution(month_text(month), member.holding.bond, member.holding.ticker, months.currency, *figures)
        for member, figures in zip(returns.members, numbers, strict=True)
    ]
    name = f"{replay.rulebook.index} {month_text(month)}"
    old = old_prices({each.holding.bond: each.priced for each in returns.members}, returns.closes[0].priced)
    return Calculated(rows, [*returns.warnings, *(f"{name}: {warning}" for warning in old)])


def _start(replay: IndexReplay, months: Months, until: Month) -> tuple[Month, date] | None:
    """The first month with returns, and the close at which levels are 100. None if no member has a price by `until`."""
    earliest = min((stints[0].first for stints in replay.outcome.stints.values()), default=LAST_MONTH + 1)
    last = min(until + 1, LAST_MONTH)
    profiles = replay.weights(max(earliest, FIRST_MONTH + 1), last) if earliest <= last else ()
    month = next((month for month, _, weights in profiles if any(each.priced for each in weights.members)), None)
    if month is None:
        return None
    base = replay.rulebook.base_date
    if base is None or month_of(base) < month:
        return month, months.closes(month - 1)[-1].day
    month = month_of(base)
    days = [close.day for close in (months.closes(month - 1)[-1], *months.closes(month))]
    return month + (base >= days[-1]), max(day for day in days if day <= base)


def _groups(replay: IndexReplay, month: Month, returns: MonthReturns, by: str | None) -> dict[str, list[int]]:
    """The members' rows by segment, as the rebalance that fixed the profile saw them."""
    life = replay.rulebook.rules_at(rebalance_of(replay.timetable, month)).life
    groups = defaultdict(list)
    for n, member in enumerate(returns.members):
        groups[segment(member.holding, month, by, life) if by else ""].append(n)
    return groups


def _rows(
    link: Link, days: Sequence[date], shown: list[int], label: str, currency: str, members: int
) -> Iterator[Level]:
    figures = np.vstack([link.total_return_level, link.price_level, link.daily, link.month_to_date])
    for n, numbers in zip(shown, _numbers(figures[:, shown]), strict=True):
        yield Level(days[n], label or None, currency, *numbers, members, int(link.stale[n]))  # type: ignore[arg-type, call-arg]


def _numbers(figures: Floats) -> list[list[float | None]]:
    """Each column as a list, with None for what is blank."""
    return [[number if isfinite(number) else None for number in column] for column in figures.T.tolist()]
