"""Contributions over a range of days, linked so that they sum to the index's return.

A month's contribution counts at the index's growth from the range's start to that month's opening. So it is the money
that a holding made for someone who put one unit in the index, and nothing is left over to share out.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from math import isfinite, nan
from typing import Literal

import numpy as np

from ...engine.bonds.day_arrays import Floats
from ...engine.calendar.months import month_of
from ...engine.profile.outcome import Holding
from ...engine.returns.chain import shares
from ...engine.returns.month import PARTS
from ...events.garbage import collector_paused
from ..membership.index_replay import IndexReplay
from ..membership.ladder_replay import require_bonds
from .inputs import Months
from .levels import Calculated
from .periods import period_returns
from .rows import LinkedContribution

Grouping = Literal["bond", "issuer", "sector"]


@dataclass(slots=True)
class _Total:
    """A group's figures so far, and the latest holding in it."""

    holding: Holding
    months: int = 0
    weights: float = 0.0
    growth: float = 1.0
    parts: Floats = field(default_factory=lambda: np.zeros(len(PARTS)))


@collector_paused()
def linked_contributions(
    replay: IndexReplay,
    first: date,
    last: date,
    by: Grouping,
    *,
    currency: str | None = None,
    hedged: bool = False,
    hedge_ratio: float | None = None,
) -> Calculated[LinkedContribution]:
    """By name, between the same two closes as the index's return. A bond counts in the group that it had each month."""
    if by != "bond":
        require_bonds(replay.rulebook)
    [whole], warnings = period_returns(
        replay, first, last, None, currency=currency, hedged=hedged, hedge_ratio=hedge_ratio
    )
    if whole.start is None or whole.end is None:
        return Calculated([], warnings)
    months = Months(replay, currency, hedged=hedged, hedge_ratio=hedge_ratio)
    opening = month_of(whole.start) + (whole.start == months.closes(month_of(whole.start))[-1].day)
    totals: dict[str, _Total] = {}
    growth = 1.0
    for _, returns in months.between(opening, month_of(whole.end)):
        within = [n for n, close in enumerate(returns.closes) if whole.start <= close.day <= whole.end]
        weights = shares(returns.weights)
        before, after = (returns.parts[:, :, n] * weights for n in (within[0], within[-1]))
        # The index as the month opened, for one unit at the range's start, which may be within the month.
        invested = _ratio(growth, 1 + before.sum())
        groups: dict[str, list[int]] = defaultdict(list)
        for n, member in enumerate(returns.members):
            groups[_name(member.holding, by)].append(n)
        for name, rows in groups.items():
            holding, weight = returns.members[rows[0]].holding, float(weights[rows].sum())
            total = totals.setdefault(name, _Total(holding))
            total.holding, total.months, total.weights = holding, total.months + 1, total.weights + weight
            total.growth *= _ratio(weight + after[:, rows].sum(), weight + before[:, rows].sum())
            total.parts += invested * (after[:, rows] - before[:, rows]).sum(axis=1)
        growth = invested * (1 + after.sum())
    count = month_of(whole.end) - opening + 1
    linked = [
        LinkedContribution(
            *_labels(total.holding, by), months.currency, whole.start, whole.end, total.months,
            *map(_number, [total.weights / count, total.growth - 1, total.parts.sum(), *total.parts]),
        )
        for _, total in sorted(totals.items())
    ]  # fmt: skip
    return Calculated(linked, warnings)


def _name(holding: Holding, by: Grouping) -> str:
    return {"bond": holding.bond, "issuer": holding.ticker, "sector": holding.terms.sector}[by]


def _labels(holding: Holding, by: Grouping) -> tuple[str | None, str | None, str | None, str | None]:
    if by == "sector":
        return None, None, None, holding.terms.sector
    return holding.bond if by == "bond" else None, holding.ticker, holding.terms.issuer, holding.terms.sector


def _ratio(amount: float, base: float) -> float:
    return float(amount / base) if base else nan


def _number(figure: float) -> float | None:
    return float(figure) if isfinite(figure) else None
