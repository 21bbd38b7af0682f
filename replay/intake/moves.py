"""How far an amendment would move an index: its members, their weights and its level."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...engine.calendar.business_days import LAST_MONTH
from ...engine.calendar.months import Month, first_day, month_of, month_text
from ...engine.profile.outcome import Outcome
from ...engine.returns.chain import shares
from ...engine.returns.month import MonthReturns
from ..levels.inputs import Months
from ..membership.index_replay import FIRST_PROFILE
from ..membership.results import Profile
from ..scenarios.scenario import Scenario
from ..scenarios.what_if import first_effect


class Move(NamedTuple):
    """A `share` of what there was, and what happens in words."""

    share: float
    text: str


class Moves:
    """The log's present is its last day, before and after the amendment, or `today` if that is earlier.

    So a log of past years is judged where it ends, and one event with a mistyped year cannot hide the others.
    """

    def __init__(self, scenario: Scenario, today: date) -> None:
        self._scenario = scenario
        self._real, self._amended = scenario.real, scenario.amended
        before, after = (side.view.last_day or today for side in (self._real, self._amended))
        days = (min(before, today), min(after, today), after)
        self._days = sorted({min(max(day, first_day(FIRST_PROFILE)), first_day(LAST_MONTH - 2)) for day in days})
        self._present = min(self._days[-1], max(self._days[0], today))

    def members(self) -> Iterator[Move]:
        """The bonds that would come or go, over those there are: in the present lists, and then in earlier ones."""
        for name, real, amended in self._lists:
            before, after = ({each.bond for each in side.members} for side in (real, amended))
            yield _turnover(name, len(before), len(after - before), len(before - after))
        old, new = (_held(side.outcome, month_of(self._present)) for side in (self._real, self._amended))
        sizes, come, gone = (Counter(month for month, _ in held) for held in (old, new - old, old - new))
        for month in sorted(come.keys() | gone.keys(), reverse=True):
            yield _turnover(f"profile {month_text(month)}", sizes[month], come[month], gone[month])

    def weight(self) -> Iterator[Move]:
        """The weight that would pass to other bonds. A list whose weights are blank has none to move."""
        for name, real, amended in self._lists:
            if all(each.weight is not None for each in real.members):
                before, after = ({each.bond: each.weight or 0.0 for each in side.members} for side in (real, amended))
                changes = [
                    after.get(bond, 0.0) - before.get(bond, 0.0) for bond in sorted(before.keys() | after.keys())
                ]
                share = max(sum(each for each in changes if each > 0), -sum(each for each in changes if each < 0))
                yield Move(round(share, 9), f"{share:.1%} of the weight of {name} would move")

    def level(self) -> Iterator[Move]:
        """The greatest change in the total return level, at any close up to the end of the present month."""
        first, last = self._first_month_changed(), month_of(self._present)
        sides = (Months(side, None, hedged=False).between(first, last) for side in (self._real, self._amended))
        ratio, started, worst = 1.0, False, (0.0, self._present)
        for (_, real), (_, amended) in zip(*sides, strict=True) if first <= last else ():
            if started := started or any(each.priced for each in real.members):  # As the levels themselves start.
                ratios = [
                    ratio * new / old if old else ratio for old, new in zip(*map(_growth, (real, amended)), strict=True)
                ]
                changes = [(each - 1, close.day) for each, close in zip(ratios, real.closes, strict=True)]
                ratio, worst = ratios[-1], max(worst, *changes, key=lambda each: round(abs(each[0]), 9))
        yield Move(abs(worst[0]), f"the level of {worst[1]} would change by {worst[0]:+.2%}")

    @cached_property
    def _lists(self) -> list[tuple[str, Profile, Profile]]:
        """The current profile, the projection, and the next two: news after a cut-off shows only in the second."""
        lists = [
            (f"profile {month_text(month)}", self._real.profile(month), self._amended.profile(month))
            for month in sorted({month_of(day) + later for day in self._days for later in range(3)})
        ]
        day = self._present
        lists.insert(1, (f"the projection on {day}", self._real.projection(day), self._amended.projection(day)))
        return lists

    def _first_month_changed(self) -> Month:
        amendment = self._scenario.amendment
        days = [*amendment.repriced, *(min(event.effective, event.public) for event in amendment.events)]
        days += [date.fromordinal(int(batch.prices.day.min())) for batch in amendment.batches if batch.prices]
        first = min([*map(month_of, days), first_effect(self._scenario, 0) or LAST_MONTH])
        start = min((stints[0].first for stints in self._real.outcome.stints.values()), default=LAST_MONTH)
        return max(first, start, FIRST_PROFILE)


def _turnover(name: str, size: int, come: int, gone: int) -> Move:
    text = f"{name} would go from {size:,} to {size + come - gone:,} bonds ({come:,} in, {gone:,} out)"
    return Move((come + gone) / max(size, 1), text)


def _held(outcome: Outcome, before: Month) -> set[tuple[Month, str]]:
    return {
        (month, bond)
        for bond, stints in outcome.stints.items()
        for first, last, holding in stints
        if not holding.removed_late
        for month in range(first, min(last + 1, before))
    }


def _growth(returns: MonthReturns) -> list[float]:
    """What 1 at the month's opening is worth at each close. A blank return counts as none."""
    growth: list[float] = (1 + np.nan_to_num(shares(returns.weights) @ returns.parts.sum(axis=0))).tolist()
    return growth
