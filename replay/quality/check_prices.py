"""Finds the prices that jump, stand still, or have no live bond, in one pass over their columns."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...events.records.prices import PRICE_DECIMALS, from_units
from ...store.prices.blocks import Integers
from ...store.reading.price_scan import Bids, PriceScan
from ..view import LogView
from .check_rows import Doubt, DoubtKind, Thresholds, doubt_id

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
    moved_from: str = ""


class ClosedMonths(NamedTuple):
    """A review of the prices `before` a month's first day, from which a later review can go on.

    `last` is the last day with a price, as an ordinal. `runs` and `strays` are arrays by bond, in the order of `names`.
    """

    before: date
    last: int
    names: dict[str, str]
    runs: bytes
    strays: bytes
    doubts: list[Doubt]


class Earlier(NamedTuple):
    """The closed months at an earlier position, with the endings that were known there."""

    position: int
    endings: Mapping[str, Ending | None]
    closed: ClosedMonths


class PriceDoubts(NamedTuple):
    """Ages are counted to `today`. The bids that are stale on that day are in `current`, and not among the `past`."""

    past: list[Doubt]
    current: list[Doubt]
    today: date | None
    closed: ClosedMonths


NO_MONTHS = ClosedMonths(date.min, 0, {}, b"", b"", [])


def price_doubts(
    view: LogView,
    endings: Mapping[str, Ending | None],
    thresholds: Thresholds,
    until: date | None,
    earlier: Earlier | None = None,
    before: date | None = None,
) -> PriceDoubts:
    """The doubts up to `until`, or to the last day with a price. `endings` has every issued bond.

    The months that are closed are those `before` a day, or else all but the last.
    """
    aliases = view.aliases(endings)
    with view.store.database.reading() as connection:
        scan = PriceScan(connection, view.position, aliases)
        before = before or scan.last_month(until or date.max)
        closed = NO_MONTHS
        if earlier and earlier.closed.before <= before and _resumed(scan, earlier, endings):
            closed = earlier.closed
        review = _Review(endings, thresholds, closed, scan)
        if closed.before < before:
            review.read(closed.before, before - timedelta(days=1))
            closed = review.closed(before, closed.doubts)
        review.read(before, until or date.max)
        if not review.last:
            return PriceDoubts([], [], None, closed)
        today = until or date.fromordinal(review.last)
        past, current = review.finish(today.toordinal())
    return PriceDoubts([*closed.doubts, *past], current, today, closed)


def _resumed(scan: PriceScan, earlier: Earlier, endings: Mapping[str, Ending | None]) -> bool:
    """Whether the closed months hold the same prices, and each bond was live for the same part of them."""
    position, then, closed = earlier
    before = closed.before.toordinal()
    moved = (bond for bond in closed.names.values() if then.get(bond, False) != endings.get(bond, False))
    if any(min(_end_of(bond, then), before) != min(_end_of(bond, endings), before) for bond in moved):
        return False
    return scan.resume(closed.names, position, closed.before)


def _end_of(bond: str, endings: Mapping[str, Ending | None]) -> int:
    if bond not in endings:
        return _NOT_ISSUED
    return ending.day.toordinal() if (ending := endings[bond]) else _NEVER


class _Review:
    """Takes the months in order, and keeps each bond's open run from one to the next."""

    def __init__(
        self, endings: Mapping[str, Ending | None], thresholds: Thresholds, closed: ClosedMonths, scan: PriceScan
    ) -> None:
        self.last = closed.last
        self._endings = endings
        self._thresholds = thresholds
        self._scan = scan
        self._jump = int(thresholds.points.scaleb(PRICE_DECIMALS))
        self._found: list[_Found] = []
        # By bond: the last day on which it may be priced, its open run, and its prices after that day as one run.
        self._ends: Integers = self._ends_of(scan.bonds)
        self._open: _Runs = np.frombuffer(closed.runs, _RUN).copy()
        self._strays: _Runs = np.frombuffer(closed.strays, _RUN).copy()

    def read(self, since: date, until: date) -> None:
        for month in self._scan.months(until, since):
            self._admit()
            self._take(month)
            self.last = int(month.day.max())
        self._admit()

    def closed(self, before: date, doubts: list[Doubt]) -> ClosedMonths:
        """What has been read so far, after the `doubts` of the months that were closed already."""
        runs, strays = self._open.tobytes(), self._strays.tobytes()
        return ClosedMonths(before, self.last, self._scan.names, runs, strays, [*doubts, *self._doubts()])

    def _take(self, month: Bids) -> None:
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

    def finish(self, today: int) -> tuple[list[Doubt], list[Doubt]]:
        """The doubts since the closed months: the rest, and the bids of live bonds that are stale today."""
        bonds, priced = self._scan.bonds, self._open["count"] > 0
        self._note_stale(self._open, self._ends, priced & (self._ends < today))
        for bond, _, first, last, count, mark in self._strays[self._strays["count"] > 0].tolist():
            ending = self._endings.get(bonds[bond])
            prices = "priced" if count == 1 else f"priced on {count:,} days up to {date.fromordinal(last)}"
            reason = f"{prices}, but {ending or 'the log has no issue of this bond'}"
            self._found.append(_Found("after_redemption" if ending else "waiting", bond, first, mark, reason))
        past = self._doubts()
        self._note_stale(self._open, np.full_like(self._ends, today), priced & (self._ends >= today))
        return past, self._doubts()

    def _doubts(self) -> list[Doubt]:
        """What was found since this was last asked."""
        found, self._found, bonds = self._found, [], self._scan.bonds
        stated = self._scan.origins(each.mark for each in found)
        return [
            Doubt(kind, bonds[bond], None, date.fromordinal(day), why, *stated[at], doubt_id(kind, stated[at][0], was))
            for kind, bond, day, at, why, was in found
        ]

    def _admit(self) -> None:
        bonds = self._scan.bonds[len(self._ends) :]
        self._ends = np.append(self._ends, self._ends_of(bonds))
        self._open = np.append(self._open, np.zeros(len(bonds), _RUN))
        self._strays = np.append(self._strays, np.zeros(len(bonds), _RUN))

    def _ends_of(self, bonds: list[str]) -> Integers:
        return np.fromiter((_end_of(bond, self._endings) for bond in bonds), np.int64)

    def _note_jumps(self, runs: _Runs, followed: NDArray[np.bool_]) -> None:
        at = np.flatnonzero(followed[:-1] & (np.abs(np.diff(runs["bid"])) >= self._jump))
        for (_, was, _, then, _, _), (bond, bid, day, _, _, mark) in zip(
            runs[at].tolist(), runs[at + 1].tolist(), strict=True
        ):
            move = f"{'rises' if bid > was else 'falls'} {from_units(abs(bid - was)):f} points to {from_units(bid):f}"
            reason = f"the bid {move}, from {from_units(was):f} on {date.fromordinal(then)}"
            self._found.append(_Found("price_jump", bond, day, mark, reason, str(was)))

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
