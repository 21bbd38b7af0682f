"""Turns a file's plain prices into the blocks that the log lacks.

A price's identity is its content and its count among equal prices of its file. The log therefore holds the first m of
any run of equal prices, and of a file's n it lacks those after the mth, whichever files and blocks brought the m.
"""

from calendar import monthrange
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, bindparam, select

from ...events.models import Priced
from ...events.records.prices import PriceColumns, to_quote
from ..format.schema import PRICE_BLOCK, records
from ..prices.blocks import Cancellations, Integers, Unpacked
from ..prices.lookup import DAY_BITS, last_of_each
from ..prices.packing import Block, by_month, encoded_names, pack, take
from ..prices.reader import PriceReader
from ..prices.spans import SpanCounter, widen_spans
from ..reading.provenance import seqs

MOST_WARNINGS = 20

#: For a bond and day, the last line of a file that prices it.
LastLines = Mapping[tuple[str, date], int]

_Mask = NDArray[np.bool_]
# A block lies within one month, so its last day bounds the search of the index on both sides.
_OVERLAPPING = select(records.c.seq, records.c.payload, records.c.data).where(
    records.c.type == PRICE_BLOCK,
    records.c.announced.between(bindparam("first"), bindparam("month_end")),
    records.c.effective <= bindparam("last"),
)


class NewPrices(NamedTuple):
    """The blocks to append, in order. `bonds` counts their prices, by bond."""

    blocks: list[Block]
    bonds: Counter[str]
    warnings: list[str]


def new_blocks(
    connection: Connection, columns: PriceColumns, position: int, cancelled: Iterable[str], singles: LastLines
) -> NewPrices:
    """The prices that the log up to `position` lacks, packed. Widens `price_spans` to take them in.

    Call it inside the writer's transaction, and append the blocks after the file's other events. `singles` places the
    prices among those.
    """
    columns = each_bond_once(columns)
    log = _Log(connection, columns.bonds, position, cancelled)
    blocks, counter, overridden = list[Block](), SpanCounter(columns.bonds), []
    names = encoded_names(columns)
    for month in by_month(columns):
        fresh, lost = log.compare(month)
        if singles:
            lost = _not_restated(month, lost, singles)
        if len(lost):
            overridden.append(take(month, lost))
        added = month if fresh.all() else take(month, np.flatnonzero(fresh))
        blocks += pack(added, names, log.claim)
        counter.add(added.bond, added.day)
    widen_spans(connection, counter.spans())
    return NewPrices(blocks, counter.counts(), _warnings(overridden))


def count_new(
    connection: Connection, columns: PriceColumns, position: int, earlier: Sequence[PriceColumns]
) -> Counter[str]:
    """By bond, the prices that `new_blocks` would add once the `earlier` files were in. Nothing is written."""
    columns = each_bond_once(columns)
    log, counter = _Log(connection, columns.bonds, position, ()), SpanCounter(columns.bonds)
    places = {bond: place for place, bond in enumerate(columns.bonds)}
    rivals = [_keyed(file, np.array([places.get(bond, -1) for bond in file.bonds])[file.bond]) for file in earlier]
    for month in by_month(columns):
        fresh, stated = log.compare(month)[0], _keyed(month, month.bond)
        for file, rival in zip(earlier, rivals, strict=True):
            fresh &= _beyond(rival[:, (file.day >= month.day.min()) & (file.day <= month.day.max())], stated)
        if fresh.any():
            counter.add(month.bond[fresh], month.day[fresh])
    return counter.counts()


def _keyed(prices: PriceColumns, bond: NDArray[np.int32]) -> Integers:
    """The key, bid and ask of each price, given a number for its bond."""
    return np.stack([bond.astype(np.int64) << DAY_BITS | prices.day, prices.bid, prices.ask])


def each_bond_once(columns: PriceColumns) -> PriceColumns:
    """The same prices, with one place for each name: cells that differ in their spaces name the same bond."""
    places = {bond: place for place, bond in enumerate(dict.fromkeys(columns.bonds))}
    if len(places) == len(columns.bonds):
        return columns
    renumbered = np.array([places[bond] for bond in columns.bonds], np.int32)
    return replace(columns, bonds=list(places), bond=renumbered[columns.bond])


class _Log:
    """The log, as one file's prices meet it."""

    def __init__(self, connection: Connection, bonds: Sequence[str], position: int, cancelled: Iterable[str]) -> None:
        cancelled = frozenset(cancelled)
        self._connection = connection
        self._places = {bond: place for place, bond in enumerate(bonds)}
        self._position = position
        self._cancellations = Cancellations(cancelled)
        self._reader = PriceReader(lambda: nullcontext(connection), position, cancelled)
        self._claimed: set[str] = set()

    def claim(self, block_id: str) -> bool:
        """Reserve an id for a block, if it is free."""
        if block_id in self._claimed or seqs(self._connection, [block_id]):
            return False
        self._claimed.add(block_id)
        return True

    def compare(self, month: PriceColumns) -> tuple[_Mask, Integers]:
        """Whether each of a month's rows is new, and the rows that are skipped although another price stands."""
        stated = _keyed(month, month.bond)
        first, last = date.fromordinal(month.day.min()), date.fromordinal(month.day.max())
        stored, standing = self._stored(first, last, stated[0])
        if not len(standing):
            return np.ones(len(month), np.bool_), np.empty(0, np.int64)
        fresh = _beyond(stored, stated)

        # Only the file's last word on a bond and day is meant to stand.
        rows = last_of_each(stated[0])
        rows = rows[~fresh[rows]]
        after = np.concatenate([stored[:, standing], stated[:, fresh]], axis=1)
        lost = ~_stands(stated[:, rows], after)
        contested = np.isin(stated[0, rows], self._keys_of_records(first, last))
        for place in np.flatnonzero(contested & ~np.isin(stated[0, rows], stated[0, fresh])):
            lost[place] = not self._wins(month, rows[place])
        return fresh, rows[lost]

    def _stored(self, first: date, last: date, keys: Integers) -> tuple[Integers, _Mask]:
        """The key, bid and ask of the log's prices with these keys, in log order, and whether each stands."""
        days = {"first": first, "last": last, "month_end": last.replace(day=monthrange(last.year, last.month)[1])}
        tables, standing = [np.empty((3, 0), np.int64)], [np.empty(0, np.bool_)]
        for seq, payload, data in sorted(self._connection.execute(_OVERLAPPING, days)):
            if seq > self._position:
                break
            block = Unpacked(payload, data)
            places = np.fromiter(map(self._places.get, block.bonds, repeat(-1)), np.int64)
            if places.max() >= 0:
                tables.append(np.stack([places[block.bond] << DAY_BITS | block.day, block.bid, block.ask]))
                standing.append(self._cancellations.standing(block))
        table = np.concatenate(tables, axis=1)
        wanted = np.isin(table[0], keys) if table.size else standing[0]
        return table[:, wanted], np.concatenate(standing)[wanted]

    def _keys_of_records(self, first: date, last: date) -> Integers:
        """The keys of the prices on these days that are records of their own."""
        c = records.c
        query = select(c.bond, c.effective).where(c.type == Priced.type, c.effective.between(first, last))
        rows = self._connection.execute(query)
        return np.array([self._places.get(bond, -1) << DAY_BITS | day.toordinal() for bond, day in rows], np.int64)

    def _wins(self, month: PriceColumns, row: int) -> bool:
        bond, day = month.bonds[month.bond[row]], date.fromordinal(month.day[row])
        quote = to_quote(day, int(month.bid[row]), int(month.ask[row]))
        return self._reader.latest([bond], day, known=date.max).get(bond) == quote


def _beyond(stored: Integers, stated: Integers) -> _Mask:
    """For each stated price, whether it comes after as many equal ones as are stored."""
    both = np.concatenate([stored, stated], axis=1)
    order = np.lexsort(both[::-1])
    opens = np.diff(both[:, order], prepend=-2).any(axis=0)
    run = np.cumsum(opens) - 1
    held = np.bincount(run[order < stored.shape[1]], minlength=run[-1] + 1)
    # The sort is stable, so a run is the stored prices, then as many stated ones that repeat them, then the new.
    fresh = np.empty(len(order), np.bool_)
    fresh[order] = np.arange(len(order)) - np.flatnonzero(opens)[run] >= 2 * held[run]
    return fresh[stored.shape[1] :]


def _stands(prices: Integers, log: Integers) -> _Mask:
    """For each price, whether the last in `log` with its key says the same."""
    if not log.size:
        return np.zeros(prices.shape[1], np.bool_)
    winners = log[:, last_of_each(log[0])]
    rivals = winners.take(winners[0].searchsorted(prices[0]), axis=1, mode="clip")
    return np.asarray((rivals == prices).all(axis=0))


def _not_restated(month: PriceColumns, rows: Integers, singles: LastLines) -> Integers:
    """These rows, less those that the file itself overrides further down: that is no news to its sender."""
    keys = ((month.bonds[month.bond[row]], date.fromordinal(month.day[row])) for row in rows)
    return rows[np.fromiter((singles.get(key, 0) for key in keys), np.int64) < month.line[rows]]


def _warnings(overridden: list[PriceColumns]) -> list[str]:
    firsts = (take(month, np.argsort(month.line, kind="stable")[:MOST_WARNINGS]) for month in overridden)
    prices = sorted(
        (line, month.bonds[bond], date.fromordinal(day))
        for month in firsts
        for line, bond, day in zip(month.line.tolist(), month.bond.tolist(), month.day.tolist(), strict=True)
    )
    warnings = [
        f"line {line}: the price of {bond} on {day} was skipped as a duplicate, but has since been overridden or "
        "retracted. To state it again, give it an id."
        for line, bond, day in prices[:MOST_WARNINGS]
    ]
    if more := sum(map(len, overridden)) - len(warnings):
        warnings.append(f"{more:,} more of the prices skipped as duplicates have since been overridden or retracted.")
    return warnings
