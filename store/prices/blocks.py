"""Plain prices as the log stores them: lossless, compressed columns, one block for each file and calendar month.

This is a stored format. Every later release must read it, so a change needs a new `codec` number.

The **payload** is compact JSON:

    {"type":"prices","id":…,"codec":1,"first_day":"2020-03-02","last_day":"2020-03-31","count":…,"sha256":…}

`count` is the number of rows and `sha256` the digest of the data, in hex, which is how the chain covers it. The id is
20 hex digits of a digest of the uncompressed content, with `-2`, `-3`… added if the log already holds that id.

Rows are ordered by bond, as `names` lists them, then by day, then as in the file. They are numbered from 1, and the
price in row n has the id `<block id>.<n>`.

The **data** is eleven sections. Each has a header of three unsigned little-endian integers, `scale` (8 bytes), `width`
(2) and `size` (4), and then `size` bytes of raw DEFLATE (RFC 1951). These inflate to `width` planes of equal length:
the first byte of every item, then the second byte of every item, and so on. With a width of 0 every item is zero.

    section      items
    names        one for each bond: its name in UTF-8, padded with zero bytes
    sources      the bytes of a JSON list of sources, in which null is no source
    rows         one for each bond: how many rows it has
    day*         days since `first_day`
    bid*         the bid, rounded to the tick that most of the block keeps to
    bid_rest     the bid less that rounded bid
    no_ask*      1 if the price has no ask, else 0
    spread*      ask less bid, rounded in the same way; 0 with no ask
    spread_rest  the spread less that rounded spread
    source*      a place in `sources`, from 0
    line*        the line of the file

From `rows` on an item is an unsigned little-endian integer z, which stands for z/2 if even and -(z+1)/2 if odd. In a
section marked * that is the step from the row before, or from 0. The outcome is multiplied by `scale`. All arithmetic
wraps as signed 64-bit integers do. Prices count in units of 10^-15 percent of par.
"""

import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property
from hashlib import sha256
from typing import cast

import msgspec
import numpy as np
from numpy.typing import NDArray

from ...events.errors import FallenAngelError
from ...events.models import Priced
from ...events.records.encoding import decoder, read_subclass, write_subclass
from ...events.records.prices import NO_ASK, from_units

CODEC = 1
#: A month with more prices is split, so that a question about one day never inflates more than this many rows.
MOST_ROWS = 1 << 17

Integers = NDArray[np.int64]
Planes = NDArray[np.uint8]

SECTIONS = (
    "names", "sources", "rows", "day", "bid", "bid_rest", "no_ask", "spread", "spread_rest", "source", "line",
)  # fmt: skip
STEPPED = frozenset({"day", "bid", "no_ask", "spread", "source", "line"})
HEADER = struct.Struct("<QHI")
RAW_DEFLATE = -15


class Summary(msgspec.Struct, frozen=True, tag="prices"):
    """What a block's payload says."""

    id: str
    codec: int
    first_day: date
    last_day: date
    count: int
    sha256: str


def summarise(payload: bytes) -> Summary:
    """What a block's payload says. Raises `FallenAngelError` if it is no such payload."""
    try:
        return msgspec.json.decode(payload, type=Summary, dec_hook=read_subclass)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise FallenAngelError(f"The payload of a block of prices is damaged: {error}.") from None


class Unpacked:
    """A stored block, checked against its payload. Each column is inflated when it is first read.

    Columns are as in `PriceColumns`, in the block's order of rows. Damage raises `FallenAngelError`.
    """

    def __init__(self, payload: bytes, data: bytes | None) -> None:
        self.summary = summarise(payload)
        if self.summary.codec != CODEC:
            raise FallenAngelError(f"Price block {self.summary.id} is in a newer format: upgrade fallenangel.")
        if data is None or sha256(data).hexdigest() != self.summary.sha256:
            raise self._damaged("its data does not match the digest in its payload")
        self._sections: dict[str, tuple[int, int, bytes]] = {}
        end = 0
        for name in SECTIONS:
            start = end + HEADER.size
            if start > len(data):
                raise self._damaged("its data is cut short")
            scale, width, size = HEADER.unpack_from(data, end)
            end = start + size
            self._sections[name] = scale, width, data[start:end]
        if end != len(data) or not 0 < len(self) <= MOST_ROWS:
            raise self._damaged("its size is wrong")

    def __len__(self) -> int:
        return self.summary.count

    def checked(self) -> "Unpacked":
        """Inflates every column, so that any damage shows at once."""
        _ = self.bond, self.day, self.ask, self.source, self.line
        return self

    @cached_property
    def bonds(self) -> list[str]:
        names = np.ascontiguousarray(self._inflate("names").T)
        try:
            return list(map(bytes.decode, names.view(f"S{names.shape[1]}").ravel().tolist()))
        except ValueError:
            raise self._damaged("its names cannot be read") from None

    @cached_property
    def sources(self) -> Sequence[str | None]:
        try:
            return msgspec.json.decode(self._inflate("sources").tobytes(), type=list[str | None])
        except (msgspec.DecodeError, UnicodeDecodeError):
            raise self._damaged("its sources cannot be read") from None

    @cached_property
    def bond(self) -> Integers:
        rows = self._within("rows", self._integers("rows", len(self.bonds)), len(self) + 1)
        if rows.sum() != len(self):
            raise self._damaged("its rows do not add up to its count")
        return np.repeat(np.arange(len(rows)), rows)

    @cached_property
    def day(self) -> Integers:
        first, last = self.summary.first_day.toordinal(), self.summary.last_day.toordinal()
        return self._within("day", self._integers("day", len(self)), last - first + 1) + first

    @cached_property
    def bid(self) -> Integers:
        return self._integers("bid", len(self)) + self._integers("bid_rest", len(self))

    @cached_property
    def ask(self) -> Integers:
        ask = self.bid + self._integers("spread", len(self)) + self._integers("spread_rest", len(self))
        ask[self._integers("no_ask", len(self)) != 0] = NO_ASK
        return ask

    @cached_property
    def source(self) -> Integers:
        return self._within("source", self._integers("source", len(self)), len(self.sources))

    @cached_property
    def line(self) -> Integers:
        return self._integers("line", len(self))

    def _integers(self, name: str, items: int) -> Integers:
        scale, width, _ = self._sections[name]
        if not width:
            return np.zeros(items, np.int64)
        planes = self._inflate(name)
        if width > 8 or planes.shape[1] != items or scale >> 63:
            raise self._damaged(f"its section '{name}' has the wrong shape")
        # The narrowest type that holds the items makes the arithmetic several times quicker.
        size = 1 << (width - 1).bit_length()
        zigzag = planes[0].astype(f"u{size}")
        for place in range(1, width):
            zigzag |= planes[place].astype(zigzag.dtype) << 8 * place
        values: Integers = ((zigzag >> 1) ^ -(zigzag & 1)).view(f"i{size}").astype(np.int64)
        if name in STEPPED:
            np.cumsum(values, out=values)
        return values * scale if scale != 1 else values

    def _inflate(self, name: str) -> Planes:
        _, width, deflated = self._sections[name]
        try:
            return np.frombuffer(zlib.decompress(deflated, RAW_DEFLATE), np.uint8).reshape(width, -1)
        except (zlib.error, ValueError):
            raise self._damaged(f"its section '{name}' cannot be inflated") from None

    def _within(self, name: str, values: Integers, limit: int) -> Integers:
        if not len(values) or values.min() < 0 or values.max() >= limit:
            raise self._damaged(f"its section '{name}' is out of range")
        return values

    def _damaged(self, cause: str) -> FallenAngelError:
        return FallenAngelError(f"Price block {self.summary.id} is damaged: {cause}.")


def expand(payload: bytes, data: bytes | None, bond: str | None = None) -> Iterator[tuple[Priced, int]]:
    """A block's prices, or only one bond's, as events with their ids, each with its line. They come in row order."""
    block = Unpacked(payload, data)
    if bond is not None and bond not in block.bonds:
        return
    rows = np.arange(len(block)) if bond is None else np.flatnonzero(block.bond == block.bonds.index(bond))
    columns = (block.day, block.bond, block.bid, block.ask, block.source, block.line)
    read = decoder(Priced.type)
    for row, day, place, bid, ask, source, line in np.stack([rows, *(column[rows] for column in columns)], 1).tolist():
        stated = {
            "id": f"{block.summary.id}.{row + 1}",
            "effective": date.fromordinal(day),
            "bond": block.bonds[place],
            "bid": from_units(bid),
            "ask": None if ask == NO_ASK else from_units(ask),
            "source": block.sources[source],
        }
        yield cast(Priced, read(msgspec.json.encode(stated, enc_hook=write_subclass))), line


class Cancellations:
    """The blocks and rows that corrections have cancelled, given every cancelled id in the log."""

    def __init__(self, cancelled: Iterable[str]) -> None:
        self._ids = frozenset(cancelled)
        self._rows: dict[str, list[int]] = {}
        for block_id, _, row in (name.rpartition(".") for name in self._ids):
            if row.isascii() and row.isdigit() and not row.startswith("0"):
                self._rows.setdefault(block_id, []).append(int(row))

    def __contains__(self, record_id: str) -> bool:
        return record_id in self._ids

    def standing(self, block: Unpacked) -> NDArray[np.bool_]:
        """For each row of a block, whether it stands."""
        standing = np.full(len(block), block.summary.id not in self._ids)
        standing[[row - 1 for row in self._rows.get(block.summary.id, ()) if row <= len(block)]] = False
        return standing
