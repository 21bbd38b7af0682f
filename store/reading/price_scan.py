"""Every standing price in the log, as columns, one calendar month at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, select

from ...events.models import Priced
from ...events.records.aliases import Aliases
from ...events.records.prices import PRICE_DECIMALS
from ..backends.database import KEYS, AnyRow, rows_for
from ..format.schema import PRICE_BLOCK, records
from ..prices.blocks import MOST_ROWS, Cancellations, Integers, Unpacked
from ..prices.lookup import DAY_BITS, last_of_each
from ..prices.reader import BLOCK_AT
from . import standing
from .changes import holder_ids
from .provenance import Origin, origins

_c = records.c
_PRICES = select(_c.seq, _c.id, _c.type, _c.effective, _c.file, _c.recorded_at, _c.line).where(
    _c.type.in_([PRICE_BLOCK, Priced.type]), standing.UP_TO_POSITION
)
_SINGLES = standing.PAYLOADS.where(_c.seq.in_(KEYS))


class Bids(NamedTuple):
    """The winning bid of each bond and day, in that order. `bond` is a place in the scan's `bonds`.

    `day` is an ordinal, `bid` counts as in `PriceColumns`, and `mark` is what `origins` finds the price by.
    """

    bond: Integers
    day: Integers
    bid: Integers
    mark: Integers


class PriceScan:
    """Holds one month in memory, however long the history is. Prices under any of a bond's `aliases` are its own."""

    def __init__(self, connection: Connection, position: int, aliases: Aliases) -> None:
        self._aliases = aliases
        self._connection = connection
        self._cancelled = standing.cancelled(connection, position)
        self._cancellations = Cancellations(self._cancelled)
        self._rows = rows = connection.execute(_PRICES, {"position": position}).all()
        self._records = {row.seq: row for row in rows if row.id not in self._cancellations}
        self._bonds: dict[str, int] = {}
        self._places: dict[str, int] = {}

    @property
    def bonds(self) -> list[str]:
        """The bonds that the months so far have priced."""
        return list(self._bonds)

    @property
    def names(self) -> dict[str, str]:
        """The names under which the months so far have priced, each with its bond, in the order of `bonds`."""
        bonds = self.bonds
        return {name: bonds[place] for name, place in self._places.items()}

    def resume(self, names: Mapping[str, str], position: int, before: date) -> bool:
        """Takes up the `names` of a scan at an earlier position, if the months before a day would read the same."""
        corrected = holder_ids(self._cancelled ^ standing.cancelled(self._connection, position))
        if any(row.effective < before and (row.seq > position or row.id in corrected) for row in self._rows):
            return False
        if any(self._aliases.bond(name) != bond for name, bond in names.items()):
            return False
        self._places = {name: self._bonds.setdefault(bond, len(self._bonds)) for name, bond in names.items()}
        return True

    def last_month(self, until: date) -> date:
        """The first day of the last month in which prices were given by a day."""
        days = (row.effective for row in self._records.values() if row.effective <= until)
        return max(days, default=date.min).replace(day=1)

    def months(self, until: date = date.max, since: date = date.min) -> Iterator[Bids]:
        """The months that have a price by a day, in order, from the one that begins on `since`."""
        wanted = (row for row in self._records.values() if row.effective >= since)
        in_order = sorted(wanted, key=lambda row: (_month(row), row.seq))
        for _, month in groupby(in_order, _month):
            stored = [row for row in month if row.effective <= until]
            if stored and len((bids := self._winners(stored, until)).day):
                yield bids

    def origins(self, marks: Iterable[int]) -> dict[int, Origin]:
        """Where some prices were stated."""
        rows = defaultdict(list)
        for mark in marks:
            rows[mark // MOST_ROWS].append(mark % MOST_ROWS)
        holders = origins(self._connection, [self._records[seq].id for seq in rows])
        found = {}
        for seq, own in rows.items():
            holder = holders[self._records[seq].id]
            block = self._block(seq) if self._records[seq].type == PRICE_BLOCK else None
            for row in own:
                found[seq * MOST_ROWS + row] = _in_block(holder, block, row) if block else holder
        return found

    def _winners(self, stored: list[AnyRow], until: date) -> Bids:
        """The later file wins a day, and within one file the later line."""
        arrivals: dict[tuple[int, int], int] = {}
        turns = {row.seq: arrivals.setdefault((row.file, row.recorded_at), row.seq) for row in stored}
        singles = [row.seq for row in stored if row.type != PRICE_BLOCK]
        parts = [self._of_block(row.seq, turns[row.seq]) for row in stored if row.type == PRICE_BLOCK]
        table = np.concatenate([self._of_singles(singles, turns), *parts], axis=1)
        if singles or len(self._places) > len(self._bonds):  # Otherwise a bond's prices are in that order already.
            table = table[:, np.lexsort(table[-2:])]
        order = last_of_each(table[0] << DAY_BITS | table[1])
        order = order[table[1][order] <= until.toordinal()]
        return Bids(*(column[order] for column in table[:4]))

    def _of_block(self, seq: int, turn: int) -> Integers:
        """The columns of `Bids`, then each price's line and its file's turn."""
        block = self._block(seq)
        places = np.array([self._place(bond) for bond in block.bonds], np.int64)
        marks = seq * MOST_ROWS + np.arange(len(block))
        table = np.stack([places[block.bond], block.day, block.bid, marks, block.line, np.full(len(block), turn)])
        stands = self._cancellations.standing(block)
        return table if stands.all() else table[:, stands]

    def _of_singles(self, seqs: list[int], turns: dict[int, int]) -> Integers:
        rows = sorted(rows_for(self._connection, _SINGLES, seqs))
        table = [
            (
                self._place(price.bond), price.effective.toordinal(), int(price.bid.scaleb(PRICE_DECIMALS)),
                seq * MOST_ROWS, self._records[seq].line, turns[seq],
            )
            for (seq, *_), price in zip(rows, standing.decoded(rows), strict=True)
            if isinstance(price, Priced)
        ]  # fmt: skip
        return np.array(table, np.int64).reshape(-1, 6).T

    def _block(self, seq: int) -> Unpacked:
        return Unpacked(*self._connection.execute(BLOCK_AT, {"seq": seq}).one())

    def _place(self, name: str) -> int:
        if name not in self._places:
            self._places[name] = self._bonds.setdefault(self._aliases.bond(name), len(self._bonds))
        return self._places[name]


def _month(record: AnyRow) -> tuple[int, int]:
    return record.effective.year, record.effective.month


def _in_block(holder: Origin, block: Unpacked, row: int) -> Origin:
    return Origin(f"{holder.id}.{row + 1}", holder.file, int(block.line[row]), block.sources[block.source[row]])
