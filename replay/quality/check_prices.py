"""Finds the prices that jump, stand still, or have no live bond, in one pass over their columns."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...events.records.prices import PRICE_DECIMALS, from_units
from ...store.prices.blocks import Integers
from ...store.reading.price_scan import Bids, PriceScan
from ..view import LogView
from .check_rows import Doubt, DoubtKind, Thresholds

_NEVER = date.max.toordinal()
_NOT_ISSUED = 0
#: A run is a bond's consecutive prices at one bid. `first` and `last` are days, and `mark` finds its first price.
_RUN = np.dtype([(name, np.int64) for name in ("bond", "bid", "first", "last", "count", "mark")])
_Runs = NDArray[np.void]


class Ending(NamedTuple):
    """When and how a bond retired."""

    day: date
    how: str

    def __str__(self) -> str:
        return f"the bond {self.how} on {self.day}"


class _Found(NamedTuple):
    kind: DoubtKind
    bond: int
    day: int
    mark: int
    reason: str


def price_doubts(
    view: LogView, endings: Mapping[str, Ending | None], thresholds: Thresholds, until: date | None
) -> tuple[list[Doubt], date | None]:
    """The doubts, and the day to which ages were counted: `until`, or the last with a price.

    `endings` has every issued bond.
    """
    aliases = view.aliases(endings)
    with view.store.database.reading() as connection:
        scan = PriceScan(connection, view.position, aliases)
        review, last = _Review(endings, thresholds), 0
        for month in scan.months(until or date.max):
            review.take(month, scan.bonds)
            last = int(month.day.max())
        if not last:
            return [], None
        today = until or date.fromordinal(last)
        found, bonds = review.finish(today.toordinal(), scan.bonds), scan.bonds
        stated = scan.origins(each.mark for each in found)
    rows = [
        Doubt(kind, bonds[bond], None, date.fromordinal(day), why, *stated[at]) for kind, bond, day, at, why in found
    ]
    return rows, today


class _Review:
    """Takes the months in order, and keeps each bond's open run from one to the next."""

    def __init__(self, endings: Mapping[str, Ending | None], thresholds: Thresholds) -> None:
        self._endings = endings
        self._thresholds = thresholds
        self._jump = int(thresholds.points.scaleb(PRICE_DECIMALS))
        self._found: list[_Found] = []
        # By bond: the last day on which it may be priced, its open run, and its prices after that day as one run.
        self._ends: Integers = np.zeros(0, np.int64)
        self._open: _Runs = np.zeros(0, _RUN)
        self._strays: _Runs = np.zeros(0, _RUN)

    def take(self, month: Bids, bonds: list[str]) -> None:
        self._admit(bonds[len(self._ends) :])
        stray = month.day > self._ends[month.bond]
        if stray.any():
            strays = Bids(*(column[stray] for column in month))
            runs = _runs(strays._replace(bid=np.zeros_like(strays.bid)), self._strays)
            self._strays[runs["bond"]] = runs
            month = Bids(*(column[~stray] for column in month))
        if len(month.day):
            runs = _runs(month, self._open)
            followed = np.diff(runs["bond"], append=-1) == 0
            self._open[runs["bond"][~followed]] = runs[~followed]
            self._note_jumps(runs, followed)
            self._note_stale(runs, np.roll(runs["first"], -1), followed)

    def finish(self, today: int, bonds: list[str]) -> list[_Found]:
        self._note_stale(self._open, np.minimum(self._ends, today), self._open["count"] > 0)
        for bond, _, first, last, count, mark in self._strays[self._strays["count"] > 0].tolist():
            ending = self._endings.get(bonds[bond])
            prices = "priced" if count == 1 else f"priced on {count:,} days up to {date.fromordinal(last)}"
            reason = f"{prices}, but {ending or 'the log has no issue of this bond'}"
            self._found.append(_Found("after_redemption" if ending else "waiting", bond, first, mark, reason))
        return self._found

    def _admit(self, bonds: list[str]) -> None:
        self._ends = np.append(self._ends, np.fromiter(map(self._end_of, bonds), np.int64))
        self._open = np.append(self._open, np.zeros(len(bonds), _RUN))
        self._strays = np.append(self._strays, np.zeros(len(bonds), _RUN))

    def _end_of(self, bond: str) -> int:
        if bond not in self._endings:
            return _NOT_ISSUED
        return ending.day.toordinal() if (ending := self._endings[bond]) else _NEVER

    def _note_jumps(self, runs: _Runs, followed: NDArray[np.bool_]) -> None:
        at = np.flatnonzero(followed[:-1] & (np.abs(np.diff(runs["bid"])) >= self._jump))
        for (_, was, _, then, _, _), (bond, bid, day, _, _, mark) in zip(
            runs[at].tolist(), runs[at + 1].tolist(), strict=True
        ):
            move = f"{'rises' if bid > was else 'falls'} {from_units(abs(bid - was)):f} points to {from_units(bid):f}"
            reason = f"the bid {move}, from {from_units(was):f} on {date.fromordinal(then)}"
            self._found.append(_Found("price_jump", bond, day, mark, reason))

    def _note_stale(self, runs: _Runs, ended: Integers, over: NDArray[np.bool_]) -> None:
        """Of the runs that are `over`, those that were too long. A bid stands until the day its run `ended`."""
        long = (ended - runs["first"] >= self._thresholds.stale_days) | (runs["count"] >= self._thresholds.repeats)
        at = np.flatnonzero(over & long)
        for (bond, bid, first, _, count, mark), end in zip(runs[at].tolist(), ended[at].tolist(), strict=True):
            how = "with no newer price" if count == 1 else f"given {count:,} times"
            reason = (
                f"the bid of {from_units(bid):f} stands for {end - first:,} days, to {date.fromordinal(end)}, {how}"
            )
            self._found.append(_Found("stale_price", bond, first, mark, reason))


def _runs(month: Bids, carried: _Runs) -> _Runs:
    """A month's runs by bond and day, each bond's led by the run that it `carried` in, if it has one."""
    firsts = np.flatnonzero(np.diff(month.bond, prepend=-1))
    firsts = firsts[carried["count"][month.bond[firsts]] > 0]
    earlier = carried[month.bond[firsts]]
    columns = (month.bond, month.bid, month.day, month.day, np.ones_like(month.day), month.mark)
    bond, bid, first, last, count, mark = (
        np.insert(column, firsts, earlier[name]) for name, column in zip(_RUN.names or (), columns, strict=True)
    )
    starts = np.flatnonzero(np.diff(bond, prepend=-1) | np.diff(bid, prepend=-1))
    runs = np.zeros(len(starts), _RUN)
    runs["bond"], runs["bid"], runs["first"], runs["mark"] = bond[starts], bid[starts], first[starts], mark[starts]
    runs["last"], runs["count"] = np.maximum.reduceat(last, starts), np.add.reduceat(count, starts)
    return runs
