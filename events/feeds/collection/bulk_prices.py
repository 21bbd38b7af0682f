"""Reads a chunk of a price file a column at a time, without making an object for any row.

It takes only what is plainly right. A chunk with anything else in it is left, whole, to the reader of rows, which
alone decides what is a fault.
"""

from collections.abc import Callable
from datetime import datetime
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter

from ...models import Priced
from ...models.fields import HIGHEST_PRICE, Name, Text, read_event_day
from ...records.prices import NO_ASK, PRICE_DECIMALS
from .price_rows import PriceRows
from .stamps import STAMP_FIELD, Stamps

_T = TypeVar("_T")
Integers = NDArray[np.int64]

_WIDEST_TEXT = 128
_MOST_DIGITS = 18
_POWERS = 10 ** np.arange(_MOST_DIGITS + 1, dtype=np.int64)
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype="<u8")
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_READ = {"type", "effective", "bond", "bid", "ask", "source", STAMP_FIELD}


class BulkPrices:
    """Adds the chunks of one file that hold nothing but plain prices."""

    def __init__(
        self, columns: list[str], prices: PriceRows, stamps: Stamps, read_bond: Callable[[str], str | None] = str
    ) -> None:
        self._columns = columns
        self._prices = prices
        self._stamps = stamps
        name, text = TypeAdapter(Name).validate_python, TypeAdapter(Text).validate_python
        self._bonds = _Places(lambda cell: prices.bond_place(name(read_bond(cell.decode().strip()))))
        self._sources = _Places(lambda cell: prices.source_place(text(cell.decode().strip()) if cell else None))

    def add(self, chunk: bytes, first_line: int) -> bool:
        """Whether the chunk, which has no quotes, was taken. If not, none of its prices was."""
        try:
            cells = _Cells(chunk, self._columns)
            if any(cells.lengths[place].any() for place, name in enumerate(self._columns) if name not in _READ):
                return False
            cells.distinct("type", _expect_priced)
            days, day = cells.distinct("effective", lambda cell: read_event_day(cell.decode()).toordinal())
            bonds, bond = cells.distinct("bond", self._bonds.__getitem__)
            sources, source = cells.distinct("source", self._sources.__getitem__)
            bid, ask = cells.prices("bid"), cells.prices("ask")
            runs = self._stamped_runs(cells)
        except ValueError:
            return False
        if (bid == NO_ASK).any():
            return False
        for moment, end in runs:
            self._stamps.add(moment, first_line + end - 1, len(self._prices) + end)
        self._prices.extend(
            day=np.array(days, np.int32)[day],
            bond=np.array(bonds, np.int32)[bond],
            bid=bid,
            ask=ask,
            source=np.array(sources, np.int32)[source],
            line=np.arange(first_line, first_line + cells.count),
        )
        return True

    def _stamped_runs(self, cells: "_Cells") -> list[tuple[datetime, int]]:
        """Each run of rows with one `recorded_at`: its time, and the number of rows up to its end."""
        if STAMP_FIELD not in self._columns or not cells.lengths[self._columns.index(STAMP_FIELD)].any():
            return []
        times, place = cells.distinct(STAMP_FIELD, lambda cell: self._stamps.read(cell.decode()))
        runs = [(times[place[row]], row + 1) for row in np.flatnonzero(np.diff(place, append=-1)).tolist()]
        if runs != sorted(runs):
            raise ValueError("a time that goes back")
        self._stamps.check_next(runs[0][0], len(self._prices))
        return runs


class _Places(dict[bytes, int]):
    """The place of each name among the file's, by the cell that spells it. A cell is read when it is first met."""

    def __init__(self, read: Callable[[bytes], int]) -> None:
        self._read = read

    def __missing__(self, cell: bytes) -> int:
        return self.setdefault(cell, self._read(cell))


def _expect_priced(cell: bytes) -> None:
    if cell != Priced.type.encode():
        raise ValueError("another type")


class _Cells:
    """Where each cell of a chunk lies. Anything unusual raises `ValueError`."""

    def __init__(self, chunk: bytes, columns: list[str]) -> None:
        chunk = (chunk.replace(b"\r\n", b"\n") if b"\r" in chunk else chunk).rstrip(b"\n")
        if b"\r" in chunk or b"\0" in chunk:
            raise ValueError("a control character")
        self._columns = columns
        self._bytes = np.frombuffer(b"".join((chunk, b"\n", bytes(_WIDEST_TEXT))), np.uint8)
        line_ends = self._bytes == ord("\n")
        ends = np.flatnonzero(line_ends | (self._bytes == ord(",")))
        self.count = int(np.count_nonzero(line_ends))
        width = len(columns)
        if len(ends) != self.count * width or not line_ends[ends[width - 1 :: width]].all():
            raise ValueError("a row that does not fit the header")
        ends = np.ascontiguousarray(ends.reshape(-1, width).T)
        self.starts = np.vstack([np.append(-1, ends[-1, :-1]), ends[:-1]]) + 1
        self.lengths = ends - self.starts

    def distinct(self, column: str, read: Callable[[bytes], _T]) -> tuple[list[_T], NDArray[Any]]:
        """Each different cell of a column, read once, and every row's place among them."""
        starts, lengths = self._column(column, widest=_WIDEST_TEXT)
        width = max(8, -(-int(lengths.max()) // 8) * 8)
        from_each_byte = np.ndarray(len(self._bytes) - width + 1, f"V{width}", self._bytes, strides=(1,))
        words = from_each_byte[starts].view("<u8").reshape(self.count, -1)
        key = np.zeros(self.count, np.uint64)
        for place, word in enumerate(words.T):
            word &= _LOW_BYTES.take(lengths - 8 * place, mode="clip")
            key = (key ^ (key >> np.uint64(29)) ^ word) * _MIXER
        # Sorting numbers is far quicker than sorting text, and only the first of a run of equal cells need be sorted.
        opens_run = np.concatenate(([True], key[1:] != key[:-1]))
        runs = np.flatnonzero(opens_run)
        keys, run_places = np.unique(key[runs], return_inverse=True)
        examples = np.empty(len(keys), np.intp)
        examples[run_places] = runs
        places = run_places[np.cumsum(opens_run) - 1]
        different = words.take(examples, axis=0)
        if not np.array_equal(different.take(places, axis=0), words):
            raise ValueError("two cells with one key")
        return list(map(read, different.view(f"S{width}").ravel().tolist())), places

    def prices(self, column: str) -> Integers:
        """A column of digits and points as exact units; `NO_ASK` where a cell is blank."""
        starts, lengths = self._column(column, widest=_MOST_DIGITS)
        number = np.zeros(self.count, np.int64)
        points, decimals = np.zeros((2, self.count), np.int8)
        for place in range(int(lengths.max())):
            inside = lengths > place
            character = self._bytes[place:].take(starts)
            digit = character - np.uint8(ord("0"))
            is_digit, is_point = inside & (digit < 10), inside & (character == ord("."))
            if (inside != (is_digit | is_point)).any():
                raise ValueError("not a plain number")
            number *= is_digit * np.uint8(9) + np.uint8(1)  # Ten for a digit, and one for anything else.
            number += digit * is_digit
            decimals += is_digit & (points > 0)
            points += is_point
        if ((points > 1) | ((points == 1) & (lengths == 1)) | (decimals > PRICE_DECIMALS)).any():
            raise ValueError("not a plain number")
        if (number > HIGHEST_PRICE * _POWERS[decimals]).any():
            raise ValueError("too high")
        return np.where(lengths > 0, number * _POWERS[PRICE_DECIMALS - decimals], NO_ASK)

    def _column(self, name: str, widest: int) -> tuple[Integers, Integers]:
        """The start and length of each cell. A column that the file lacks is blank."""
        if name not in self._columns:
            return np.zeros(self.count, np.int64), np.zeros(self.count, np.int64)
        place = self._columns.index(name)
        starts, lengths = self.starts[place], self.lengths[place]
        if lengths.max() > widest:
            raise ValueError("a long cell")
        return starts, lengths
