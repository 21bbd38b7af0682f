"""Looks many bonds up at once in a decoded block, and turns the rows that are found into quotes."""

from collections.abc import Iterable
from datetime import date
from decimal import Context, Decimal
from functools import cached_property
from itertools import chain, repeat
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ...events.records.prices import NO_ASK, PRICE_DECIMALS, Quote
from .blocks import Cancellations, Integers, Unpacked

#: A day's ordinal fits in this many bits, so a bond and a day make one sortable integer.
DAY_BITS = 22

_UNITS = Decimal(10**PRICE_DECIMALS)
# An exact quotient has no trailing zeros, so this spells a price as `from_units` does, in a fraction of the time.
_divide = Context(prec=28, Emin=-99, Emax=99, clamp=0, traps=[]).divide


class Place(NamedTuple):
    """Where a price stands in the log. `arrival` is shared by the records of one ingested file."""

    seq: int
    arrival: tuple[int, int]
    line: int

    def follows(self, other: "Place") -> bool:
        """A file's blocks come after all its records, and are sorted by bond, so within a file lines decide."""
        if self.arrival == other.arrival and self.line != other.line:
            return self.line > other.line
        return self.seq > other.seq


class Winners:
    """A decoded block, cut down to the last standing row of each bond and day."""

    def __init__(self, block: Unpacked, cancellations: Cancellations) -> None:
        self.block = block
        self._cancellations = cancellations
        self._places = dict(zip(block.bonds, range(len(block.bonds)), strict=True))

    @cached_property
    def _index(self) -> tuple[Integers, Integers]:
        """The winners' keys, ascending, and their rows."""
        rows = np.flatnonzero(self._cancellations.standing(self.block))
        keys = (self.block.bond << DAY_BITS | self.block.day)[rows]
        last = np.diff(keys, append=-1) != 0
        return keys[last], rows[last]

    def find(self, bonds: list[str], first: int, last: int) -> tuple[Integers, Integers, Integers]:
        """Rows, and for each bond the start and end of its own among them, from day `first` to day `last`."""
        places = np.fromiter(map(self._places.get, bonds, repeat(-1)), np.int64, len(bonds)) << DAY_BITS
        if (places < 0).all():
            return places[:0], np.zeros_like(places), np.zeros_like(places)
        keys, rows = self._index
        return rows, keys.searchsorted(places | first), keys.searchsorted(places | last, "right")


class Found:
    """The best block price found so far for each of some bonds, as columns. A day of 0 means none."""

    def __init__(self, size: int) -> None:
        self.day, self.seq, self.row, self.bid, self.ask = np.zeros((5, size), np.int64)

    def beaten_by(self, places: Integers, day: Integers, seq: int) -> NDArray[np.bool_]:
        return np.where(day == self.day[places], seq > self.seq[places], day > self.day[places])

    def offer(self, places: Integers, rows: Integers, block: Unpacked, seq: int) -> None:
        better = self.beaten_by(places, block.day[rows], seq)
        places, rows = places[better], rows[better]
        self.day[places], self.bid[places], self.ask[places] = block.day[rows], block.bid[rows], block.ask[rows]
        self.seq[places], self.row[places] = seq, rows


def last_of_each(keys: Integers) -> Integers:
    """The last place of each key, in order of key."""
    order = np.argsort(keys, kind="stable")
    return order[np.flatnonzero(np.diff(keys[order], append=-1))]


def to_columns(pairs: Iterable[tuple[int, int]]) -> Integers:
    """Pairs as two columns."""
    return np.fromiter(chain.from_iterable(pairs), np.int64).reshape(-1, 2).T


def to_quotes(day: Integers, bid: Integers, ask: Integers) -> list[Quote]:
    """A quote for each row of three columns."""
    ordinals = day.tolist()
    days = {ordinal: date.fromordinal(ordinal) for ordinal in set(ordinals)}
    fields = zip(map(days.__getitem__, ordinals), _decimals(bid), _decimals(ask), strict=True)
    return list(map(tuple.__new__, repeat(Quote), fields))


def _decimals(units: Integers) -> list[Decimal | None]:
    """The prices that a column stands for. Each distinct one is built once."""
    distinct, places = np.unique(units, return_inverse=True)
    prices = np.fromiter(map(_divide, distinct.tolist(), repeat(_UNITS)), object, len(distinct))
    prices[distinct == NO_ASK] = None
    return cast(list[Decimal | None], prices[places].tolist())
