"""The months of an index's levels that the cache keeps, so that a question chains on from the last that stands."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...engine.bonds.day_arrays import Floats
from ...engine.calendar.months import Month, first_day
from ...engine.profile.segments import segment
from ...engine.returns.chain import Chain
from ...engine.returns.month import MonthReturns
from ..membership.index_replay import IndexReplay
from ..membership.profiles import rebalance_of
from .inputs import Months

#: A split into very many segments keeps only its first months, up to about this many bytes.
MOST_KEPT = 32_000_000
_FLOAT = "<f8"


class Basis(NamedTuple):
    """What a series of levels depends on, besides the rulebook and the log."""

    currency: str
    hedged: bool
    by: str | None
    hedge_ratio: float | None = None

    @property
    def name(self) -> str:
        ratio = "" if self.hedge_ratio is None else f" {self.hedge_ratio}"
        return f"levels/{self.currency}/{'hedged' if self.hedged else 'unhedged'}{ratio}/{self.by}"


class Start(NamedTuple):
    """The first month with returns, and the close at which levels are 100."""

    month: Month
    close: date


class SegmentMonth(NamedTuple):
    """One month of an index or of a segment. Its rows begin at the close numbered `first_row`."""

    first_row: int
    members: int
    stale: list[int]
    packed: bytes

    @property
    def figures(self) -> Floats:
        """A column for each close: the two levels, the daily returns, and those of the month to date."""
        return np.frombuffer(self.packed, _FLOAT).reshape(-1, len(self.stale))


class LevelMonth(NamedTuple):
    """The first of `days` is the last close of the month before. The whole index is the segment with no name."""

    month: Month
    days: list[date]
    segments: dict[str, SegmentMonth]
    warnings: list[str]


class LevelHistory(NamedTuple):
    """Every month from the start, with none left out."""

    basis: Basis
    start: Start
    months: list[LevelMonth]


class LevelCheckpoints:
    """The kept months that stand at a replay's position, and those that follow them."""

    def __init__(self, replay: IndexReplay, months: Months, basis: Basis) -> None:
        self._replay, self._months, self._basis = replay, months, basis
        self._standing: list[LevelMonth] = []
        self._replaceable = replay.cache.enabled
        #: None unless a kept month stands.
        self.start: Start | None = None
        if kept := replay.cache.get(basis.name, LevelHistory):
            position, history = kept
            changed = replay.first_difference(position)
            self._standing = list(takewhile(lambda each: first_day(each.month + 1) <= changed, history.months))
            self.start = history.start if self._standing else None
            self._replaceable = position <= replay.view.position

    def through(self, start: Start, last: Month) -> Iterator[LevelMonth]:
        """Each month from the start. Those that had to be worked out are kept once the last has been taken."""
        months = self._standing[: last - start.month + 1]
        yield from months
        if months and months[-1].month == last:
            return
        size = sum(map(_size, months))
        for month in self._chained(start, months[-1] if months else None, last):
            size += _size(month)
            if self._replaceable and size <= MOST_KEPT:
                months.append(month)
            yield month
        if len(months) > len(self._standing):
            history = LevelHistory(self._basis, start, months)
            self._replay.cache.put(self._basis.name, self._replay.view.position, history)

    def _chained(self, start: Start, previous: LevelMonth | None, last: Month) -> Iterator[LevelMonth]:
        chains: dict[str, Chain] = {} if self._basis.by else {"": Chain()}
        if previous:
            chains = {label: Chain(*each.figures[:2, -1].tolist()) for label, each in previous.segments.items()}
        for month, returns in self._months.between(previous.month + 1 if previous else start.month, last):
            rules, groups = self._replay.rulebook.rules_at(month - 1).returns, self._groups(month, returns)
            days = [close.day for close in returns.closes]
            base = days.index(start.close) if month == start.month else 0
            segments = {}
            for label in sorted(chains.keys() | groups.keys()):
                opens, rows = month == start.month or label not in chains, groups.get(label, ())
                link = chains.setdefault(label, Chain()).extend(returns, rows, rules, base)
                figures = np.vstack([link.total_return_level, link.price_level, link.daily, link.month_to_date])
                # Processors differ in the sign that they give a blank, and an audit compares bytes.
                packed = np.where(np.isnan(figures), np.nan, figures).astype(_FLOAT).tobytes()
                segments[label] = SegmentMonth(base + (not opens), len(rows), link.stale.tolist(), packed)
            yield LevelMonth(month, days, segments, list(returns.warnings))

    def _groups(self, month: Month, returns: MonthReturns) -> dict[str, Sequence[int]]:
        """The members' rows by segment, as the rebalance that fixed the profile saw them."""
        if not self._basis.by:
            return {"": range(len(returns.members))}
        life = self._replay.rulebook.rules_at(rebalance_of(self._replay.timetable, month)).life
        groups: dict[str, list[int]] = {}
        for n, member in enumerate(returns.members):
            groups.setdefault(segment(member.holding, month, self._basis.by, life), []).append(n)
        return {**groups}


def _size(month: LevelMonth) -> int:
    return sum(len(each.packed) for each in month.segments.values())
