"""Answers questions about prices at one position of the log, reading only the blocks that they need."""

from bisect import bisect_left, bisect_right
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Collection, Iterable
from contextlib import AbstractContextManager
from datetime import date
from functools import cached_property
from itertools import repeat
from operator import attrgetter
from threading import Lock
from typing import NamedTuple, cast

import numpy as np
from sqlalchemy import Connection, bindparam, select

from ...events.models import Priced
from ...events.records.encoding import decoder
from ...events.records.prices import Quote
from ..backends.database import KEYS, rows_for
from ..format.schema import PRICE_BLOCK, price_spans, records
from .blocks import Cancellations, Integers, Unpacked
from .lookup import DAY_BITS, Found, Place, Winners, last_of_each, to_columns, to_quotes

#: The decoded blocks that a reader keeps, in rows. A row takes about 60 bytes.
MOST_CACHED_ROWS = 500_000
_SPANS = select(price_spans).where(price_spans.c.bond.in_(KEYS))
BLOCK_AT = select(records.c.payload, records.c.data).where(records.c.seq == bindparam("seq"))


class _Entry(NamedTuple):
    """A block in the log, unread. Days are ordinals. `arrival` is shared by the records of one ingested file."""

    seq: int
    first: int
    last: int
    arrival: tuple[int, int]


class _Single(NamedTuple):
    """A price that is a record of its own."""

    quote: Quote
    public: date
    seq: int
    arrival: tuple[int, int]
    line: int


class PriceReader:
    """The prices that stand in the log up to `position`, given the ids that are `cancelled` there.

    Of two prices for one bond and day the later in the log wins, and within one file the later line. Threads may share
    a reader.
    """

    def __init__(
        self, connect: Callable[[], AbstractContextManager[Connection]], position: int, cancelled: Iterable[str]
    ) -> None:
        self._connect = connect
        self._position = position
        self._cancellations = Cancellations(cancelled)
        self._lock = Lock()
        self._cache: OrderedDict[int, Winners] = OrderedDict()
        self._cached_rows = 0
        self._singles: dict[str, list[_Single]] = {}
        # Days outside which no block prices a bond. They cover the whole log, so they hold at any position.
        self._spans: dict[str, tuple[int, int]] = {}
        self._asked: set[str] = set()
        # For a bond, days (after, through] that a search found empty. Without it each later question about a bond in a
        # long gap between prices would search the whole gap again.
        self._gaps: dict[str, tuple[int, int]] = {}

    def latest(self, bonds: Collection[str], day: date, known: date | None = None) -> dict[str, Quote]:
        """Each bond's last price effective by `day` and public by `known`, or `day`. A bond with none is left out."""
        known = known or day
        with self._lock:
            names = self._in_blocks(bonds)
            found = self._search(names, min(day, known).toordinal())
            priced = np.flatnonzero(found.day)
            places = {names[place]: place for place in priced.tolist()}
            quotes = dict(zip(places, to_quotes(found.day[priced], found.bid[priced], found.ask[priced]), strict=True))
            for bond, singles in self._singles_of(bonds):
                earlier = reversed(range(bisect_right(singles, day, key=_DAY_OF)))
                single = next((singles[n] for n in earlier if singles[n].public <= known), None)
                if single is None or (bond in quotes and single.quote.day < quotes[bond].day):
                    continue
                tied = bond in quotes and single.quote.day == quotes[bond].day
                if not tied or self._is_later(single, int(found.seq[places[bond]]), int(found.row[places[bond]])):
                    quotes[bond] = single.quote
            return quotes

    def between(self, bonds: Collection[str], first: date, last: date) -> dict[str, list[Quote]]:
        """Each bond's winning price on each day from `first` to `last` that has one, whenever it became public.

        Prices come by day. A bond with none on those days is left out.
        """
        with self._lock:
            low, high = first.toordinal(), last.toordinal()
            spans = self._spans
            names = [b for b in self._in_blocks(bonds) if spans[b][0] <= high and spans[b][1] >= low]
            place, day, seq, row, bid, ask = self._winners_between(names, low, high)
            quotes = to_quotes(day, bid, ask)
            starts = place.searchsorted(np.arange(len(names) + 1)).tolist()
            ranges = {name: slice(*starts[n : n + 2]) for n, name in enumerate(names) if starts[n] < starts[n + 1]}
            series = {name: quotes[rows] for name, rows in ranges.items()}
            for bond, singles in self._singles_of(bonds):
                within = singles[bisect_left(singles, first, key=_DAY_OF) : bisect_right(singles, last, key=_DAY_OF)]
                if within:
                    rows = ranges.get(bond, slice(0))
                    series[bond] = self._merge(within, zip(quotes[rows], seq[rows], row[rows], strict=True))
            return series

    def kept_in(self, bonds: Collection[str]) -> tuple[set[str], frozenset[str]]:
        """Those of the bonds that blocks may price, and those that may have prices as records."""
        with self._lock:
            return set(self._in_blocks(bonds)), self._bonds_with_singles.intersection(bonds)

    def columns(self, bonds: list[str], first: date, last: date) -> Integers:
        """The stored blocks' part of `between`, for bonds that they price: place in `bonds`, day, bid and ask."""
        with self._lock:
            return self._winners_between(bonds, first.toordinal(), last.toordinal())[[0, 1, 4, 5]]

    def places(self, bonds: Collection[str], first: date, last: date, known: date) -> dict[tuple[str, date], Place]:
        """Where each bond's winning price of each day stands, among those that are public by `known`."""
        with self._lock:
            names = self._in_blocks(bonds)
            winners = self._winners_between(names, first.toordinal(), min(last, known).toordinal())
            places = {}
            for name, day, seq, row in winners[:4, np.argsort(winners[2])].T.tolist():
                line = int(self._read(seq).block.line[row])
                places[names[name], date.fromordinal(day)] = Place(seq, self._entries[seq].arrival, line)
            for bond, singles in self._singles_of(bonds):
                for quote, public, *where in singles:
                    if first <= quote.day <= last and public <= known:
                        place, rival = Place._make(where), places.get((bond, quote.day))
                        places[bond, quote.day] = rival if rival and rival.follows(place) else place
            return places

    def _merge(self, singles: list[_Single], from_blocks: Iterable[tuple[Quote, int, int]]) -> list[Quote]:
        """One bond's prices by day, from its own records and its winners in blocks, each with its seq and row."""
        rivals = {single.quote.day: single for single in singles}
        by_day = {day: single.quote for day, single in rivals.items()}
        for quote, seq, row in from_blocks:
            if quote.day not in rivals or not self._is_later(rivals[quote.day], int(seq), int(row)):
                by_day[quote.day] = quote
        return sorted(by_day.values(), key=attrgetter("day"))

    def _is_later(self, single: _Single, seq: int, row: int) -> bool:
        """Whether a record comes after a block's row. A file's blocks follow all its records, so there lines decide."""
        if single.seq > seq:
            return True
        return single.arrival == self._entries[seq].arrival and single.line > int(self._read(seq).block.line[row])

    def _search(self, names: list[str], day: int) -> Found:
        """Each bond's last block price by `day`, going back through the months in which one of them may have any."""
        found = Found(len(names))
        floor, ceiling = to_columns(map(self._spans.__getitem__, names))
        gap_after, gap_through = to_columns(map(self._gaps.get, names, repeat((0, 0))))
        asked = np.minimum(ceiling, day)
        ceiling = asked.copy()
        pending = np.arange(len(names))
        while True:
            ceiling = np.where((gap_after < ceiling) & (ceiling <= gap_through), gap_after, ceiling)
            pending = pending[(found.day[pending] == 0) & (ceiling[pending] >= floor[pending])]
            month = bisect_right(self._month_starts, ceiling[pending].max(initial=0)) - 1
            if month < 0:
                break
            start = self._month_starts[month]
            for entry in self._months[start]:
                reach = np.minimum(ceiling[pending], entry.last)
                spanned = reach >= np.maximum(floor[pending], entry.first)
                in_gap = (gap_after[pending] < entry.first) & (reach <= gap_through[pending])
                hopeful = spanned & ~in_gap & found.beaten_by(pending, reach, entry.seq)
                self._look(entry, names, pending[hopeful], day, found)
            ceiling = np.minimum(ceiling, start - 1)
        for place in np.flatnonzero((found.day < asked) & (floor <= asked)).tolist():
            self._gaps[names[place]] = int(found.day[place]), int(asked[place])
        return found

    def _look(self, entry: _Entry, names: list[str], places: Integers, day: int, found: Found) -> None:
        if not len(places):
            return
        winners = self._read(entry.seq)
        rows, start, end = winners.find([names[place] for place in places.tolist()], 0, day)
        if (held := start < end).any():
            found.offer(places[held], rows[end[held] - 1], winners.block, entry.seq)

    def _winners_between(self, names: list[str], first: int, last: int) -> Integers:
        """Six columns, by bond and day: place in `names`, day, seq, row, bid and ask."""
        pieces = [np.empty((6, 0), np.int64)]
        floor, ceiling = to_columns(map(self._spans.__getitem__, names))
        for entry in self._entries.values():
            low, high = max(first, entry.first), min(last, entry.last)
            if low > high or not ((floor <= high) & (ceiling >= low)).any():
                continue
            winners = self._read(entry.seq)
            rows, start, end = winners.find(names, low, high)
            place = np.repeat(np.arange(len(names)), end - start)
            if len(place):
                rows, block = rows[np.arange(len(place)) + (end - np.cumsum(end - start))[place]], winners.block
                seq = np.full(len(rows), entry.seq)
                pieces.append(np.stack([place, block.day[rows], seq, rows, block.bid[rows], block.ask[rows]]))
        table = np.concatenate(pieces, axis=1)
        return table[:, last_of_each(table[0] << DAY_BITS | table[1])]

    def _read(self, seq: int) -> Winners:
        if seq not in self._cache:
            with self._connect() as connection:
                block = Unpacked(*connection.execute(BLOCK_AT, {"seq": seq}).one())
            self._cache[seq] = Winners(block, self._cancellations)
            self._cached_rows += len(block)
            while self._cached_rows > MOST_CACHED_ROWS and len(self._cache) > 1:
                self._cached_rows -= len(self._cache.popitem(last=False)[1].block)
        self._cache.move_to_end(seq)
        return self._cache[seq]

    @cached_property
    def _entries(self) -> dict[int, _Entry]:
        """The blocks that stand, by seq, in log order."""
        c = records.c
        query = select(c.seq, c.id, c.effective, c.announced, c.file, c.recorded_at).where(c.type == PRICE_BLOCK)
        with self._connect() as connection:
            rows = sorted(connection.execute(query))
        return {
            seq: _Entry(seq, first.toordinal(), last.toordinal(), (file, recorded_at))
            for seq, block_id, first, last, file, recorded_at in rows
            if seq <= self._position and block_id not in self._cancellations
        }

    @cached_property
    def _months(self) -> dict[int, list[_Entry]]:
        """The blocks of each month, by its first day. Those likeliest to hold a last price come first."""
        months = defaultdict(list)
        for entry in sorted(self._entries.values(), key=attrgetter("last", "seq"), reverse=True):
            months[date.fromordinal(entry.first).replace(day=1).toordinal()].append(entry)
        return months

    @cached_property
    def _month_starts(self) -> list[int]:
        return sorted(self._months)

    def _in_blocks(self, bonds: Collection[str]) -> list[str]:
        """Those of the bonds that any block prices, each once. Their spans are then at hand."""
        if unasked := set(bonds) - self._asked:
            with self._connect() as connection:
                for bond, first, last in rows_for(connection, _SPANS, unasked):
                    self._spans[bond] = first.toordinal(), last.toordinal()
            self._asked |= unasked
        return list(filter(self._spans.__contains__, dict.fromkeys(bonds)))

    @cached_property
    def _bonds_with_singles(self) -> frozenset[str]:
        with self._connect() as connection:
            return frozenset(connection.scalars(select(records.c.bond).where(records.c.type == Priced.type).distinct()))

    def _singles_of(self, bonds: Collection[str]) -> list[tuple[str, list[_Single]]]:
        """Those of the bonds that have prices as records, each with the ones that stand, by day and log order."""
        names = sorted(self._bonds_with_singles.intersection(bonds))
        if unread := [name for name in names if name not in self._singles]:
            self._singles |= self._read_singles(unread)
        return [(name, self._singles[name]) for name in names]

    def _read_singles(self, bonds: list[str]) -> dict[str, list[_Single]]:
        c = records.c
        query = select(c.seq, c.id, c.file, c.recorded_at, c.line, c.payload).order_by(c.effective, c.seq)
        query = query.where(c.bond.in_(KEYS), c.type == Priced.type)
        read: dict[str, list[_Single]] = {bond: [] for bond in bonds}
        with self._connect() as connection:
            for seq, record_id, file, recorded_at, line, payload in rows_for(connection, query, bonds):
                if seq <= self._position and record_id not in self._cancellations:
                    price = cast(Priced, decoder(Priced.type)(payload))
                    quote = Quote(price.effective, price.bid, price.ask)
                    read[price.bond].append(_Single(quote, price.public, seq, (file, recorded_at), line))
        return read


_DAY_OF = attrgetter("quote.day")
