"""Every price that was given for some bonds, standing or not, as one table: what a file's prices are compared with."""

from calendar import monthrange
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import repeat
from typing import cast

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, bindparam, select

from ...events.models import Priced
from ...events.records.encoding import decoder
from ...events.records.prices import NO_ASK, PRICE_DECIMALS, PriceColumns
from ..format.schema import PRICE_BLOCK, records
from .blocks import Cancellations, Integers, Unpacked, summarise
from .lookup import DAY_BITS, last_of_each

#: `name` is a number for the name that the price was given under. `file` and `recorded_at` tell its ingest. A `single`
#: is a record of its own. One that no longer stands is `cancelled`, and `barred` too if a correction
#: in the log already said so. One whose batch is `undone` is cancelled, and does not count as given before.
GIVEN = np.dtype(
    [(column, np.int64) for column in ("name", "day", "bid", "ask", "line", "seq", "file", "recorded_at")]
    + [(column, np.bool_) for column in ("single", "replaces", "cancelled", "barred", "undone")]
)

Given = NDArray[np.void]
Mask = NDArray[np.bool_]

_c = records.c
_STORED = select(_c.seq, _c.file, _c.recorded_at, _c.line, _c.id, _c.bond, _c.payload, _c.data).where(
    _c.seq <= bindparam("position")
)
# A block lies within one month, so its last day bounds the search of the index on both sides.
_BLOCKS = _STORED.where(
    _c.type == PRICE_BLOCK,
    _c.announced.between(bindparam("first"), bindparam("month_end")),
    _c.effective <= bindparam("last"),
)
_SINGLES = _STORED.where(_c.type == Priced.type, _c.effective.between(bindparam("first"), bindparam("last")))
_ANY = select(_c.seq).where(_c.type.in_([PRICE_BLOCK, Priced.type]), _c.announced >= bindparam("first"))
_INGESTED = select(_c.type, _c.payload).where(
    _c.type.in_([PRICE_BLOCK, Priced.type]), _c.file == bindparam("file"), _c.recorded_at == bindparam("recorded_at")
)


def of_columns(prices: PriceColumns | Unpacked, numbers: Integers) -> Given:
    """Plain prices, given a number for each of their bonds."""
    table = np.zeros(len(prices), GIVEN)
    table["name"] = numbers[prices.bond]
    for column in ("day", "bid", "ask", "line"):
        table[column] = getattr(prices, column)
    return table


def of_events(prices: Iterable[tuple[int, Priced]], numbers: Mapping[str, int]) -> Given:
    """Prices that are records of their own, each after its line. Decimals that a column cannot hold are cut off."""

    def row(line: int, price: Priced) -> tuple[int, ...]:
        ask = NO_ASK if price.ask is None else int(price.ask.scaleb(PRICE_DECIMALS))
        said = numbers.get(price.bond, -1), price.effective.toordinal(), int(price.bid.scaleb(PRICE_DECIMALS)), ask
        return *said, line, 0, 0, 0, True, bool(price.replaces), False, False, False

    return np.fromiter((row(*each) for each in prices), GIVEN)


def numbered(names: Sequence[str], numbers: Mapping[str, int]) -> Integers:
    """The number of each name, or -1."""
    return np.fromiter(map(numbers.get, names, repeat(-1)), np.int64, len(names))


def any_from(connection: Connection, first: date) -> bool:
    """Whether the log may hold a price for this day or a later one. Only one announced early escapes the index."""
    early = select(_c.seq).where(_c.type == Priced.type, _c.effective >= first)
    return any(connection.scalar(query.limit(1), {"first": first}) for query in (_ANY, early))


def count_ingested(connection: Connection, file: int, recorded_at: int) -> int:
    """How many prices one ingest of a file stored."""
    rows = connection.execute(_INGESTED, {"file": file, "recorded_at": recorded_at})
    return sum(summarise(payload).count if kind == PRICE_BLOCK else 1 for kind, payload in rows)


class StoredPrices:
    """The log's prices under some numbered names, given the ids of those that are cancelled, barred and undone."""

    def __init__(
        self,
        connection: Connection,
        position: int,
        numbers: Mapping[str, int],
        *,
        cancelled: Iterable[str],
        barred: Iterable[str],
        undone: Iterable[str],
    ) -> None:
        self._connection, self._position, self._numbers = connection, position, numbers
        marked = {"cancelled": cancelled, "barred": barred, "undone": undone}
        self._marks = {column: Cancellations(ids) for column, ids in marked.items()}

    def between(self, first: date, last: date) -> list[Given]:
        """Tables that hold at least the prices of these days, which lie in one month."""
        month_end = last.replace(day=monthrange(last.year, last.month)[1])
        days = {"first": first, "last": last, "month_end": month_end, "position": self._position}
        return [*self._in_blocks(days), self._singles(days)]

    def _in_blocks(self, days: Mapping[str, object]) -> Iterator[Given]:
        for row in sorted(self._connection.execute(_BLOCKS, days)):
            block = Unpacked(row.payload, row.data)
            if (numbers := numbered(block.bonds, self._numbers)).max() >= 0:
                table = of_columns(block, numbers)
                table["seq"], table["file"], table["recorded_at"] = row[:3]
                for column, ids in self._marks.items():
                    table[column] = ~ids.standing(block)
                yield table

    def _singles(self, days: Mapping[str, object]) -> Given:
        found = self._connection.execute(_SINGLES, days)
        rows = sorted(row for row in found if row.bond in self._numbers)
        read = decoder(Priced.type)
        table = of_events(((row.line, cast(Priced, read(row.payload))) for row in rows), self._numbers)
        for place, column in enumerate(("seq", "file", "recorded_at")):
            table[column] = [row[place] for row in rows]
        for column, ids in self._marks.items():
            table[column] = [row.id in ids for row in rows]
        return table


def keys_of(table: Given, bonds: Integers) -> Integers:
    """A number for each price's bond and day, given the number of the bond that each name means."""
    return cast(Integers, bonds[table["name"]] << DAY_BITS | table["day"])


def winners(table: Given, bonds: Integers) -> Given:
    """The price that stands for each bond and day, in order of key. Within one ingest of a file, lines decide."""
    table = table[~table["cancelled"]]
    table = table[np.lexsort((table["line"], table["seq"]))]
    blocks, singles = (
        part[last_of_each(keys_of(part, bonds))] for part in (table[~table["single"]], table[table["single"]])
    )
    found, rival = last_for(keys_of(singles, bonds), blocks, bonds)
    together = (rival["file"] == singles["file"]) & (rival["recorded_at"] == singles["recorded_at"])
    later = (singles["seq"] > rival["seq"]) | together & (singles["line"] > rival["line"])
    both = np.concatenate([blocks, singles[~found | later]])
    return both[last_of_each(keys_of(both, bonds))]


def last_for(keys: Integers, table: Given, bonds: Integers) -> tuple[Mask, Given]:
    """For each key, whether a table has a price for it, and if so its last."""
    if not len(table):
        return np.zeros(len(keys), np.bool_), np.zeros(len(keys), GIVEN)
    own = keys_of(table, bonds)
    rows = last_of_each(own)
    rows = rows.take(own[rows].searchsorted(keys), mode="clip")
    return own[rows] == keys, table[rows]


def said(table: Given, bonds: Integers | None = None) -> Integers:
    """Three rows: the key, bid and ask of each price. Without `bonds`, each name counts as a bond of its own."""
    keys = table["name"] << DAY_BITS | table["day"] if bonds is None else keys_of(table, bonds)
    return np.stack([keys, table["bid"], table["ask"]])


def copies_in(held: Integers, stated: Integers) -> tuple[Integers, Integers]:
    """For each stated price, how many equal ones are held, and how many are stated before it."""
    both = np.concatenate([held, stated], axis=1)
    order = np.lexsort(both[::-1])
    opens = np.diff(both[:, order], prepend=-2).any(axis=0)
    run = np.cumsum(opens) - 1
    counts = np.empty((2, len(order)), np.int64)
    counts[0, order] = np.bincount(run[order < held.shape[1]], minlength=len(order))[run]
    # The sort is stable, so a run is the held prices and then the stated ones, in order.
    counts[1, order] = np.arange(len(order)) - np.flatnonzero(opens)[run]
    copies, place = counts[:, held.shape[1] :]
    return copies, place - copies
