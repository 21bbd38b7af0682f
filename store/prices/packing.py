"""Packs a file's plain prices into blocks, in the format that `blocks` describes and reads."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from hashlib import sha256
from itertools import count
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from ...events.records.encoding import write_subclass
from ...events.records.prices import NO_ASK, PRICE_DECIMALS, PriceColumns
from .blocks import CODEC, HEADER, MOST_ROWS, RAW_DEFLATE, SECTIONS, STEPPED, Integers, Planes, Summary

# Looking for repeats in noise is slow, and packs it worse than coding each byte by its frequency.
_NOISY = frozenset({"names", "bid", "bid_rest", "spread", "spread_rest"})
_UNIX_EPOCH = date(1970, 1, 1).toordinal()
#: How far, in units, a program that prints binary floats strays from the price it meant: 99.87500000000001.
_FLOAT_ERROR = 200

Names = NDArray[np.bytes_]


class Block(NamedTuple):
    """A block, ready for the chain. `first_line` is the first line of the file that it holds."""

    id: str
    payload: bytes
    data: bytes
    first_day: date
    last_day: date
    first_line: int


def by_month(columns: PriceColumns) -> Iterator[PriceColumns]:
    """The prices of each calendar month, earliest month first, each in the file's order."""
    return (take(columns, rows) for rows in months_of(columns.day))


def months_of(day: NDArray[np.int32] | Integers) -> list[Integers]:
    """The places of each calendar month's days, in order, earliest month first."""
    if not len(day):
        return []
    first = int(day.min())
    days = (np.arange(first, int(day.max()) + 1) - _UNIX_EPOCH).astype("datetime64[D]")
    month = days.astype("datetime64[M]").astype(np.int16)[day - first]
    order = np.argsort(month, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(month[order])) + 1)


def take(columns: PriceColumns, rows: Integers | slice) -> PriceColumns:
    """These rows of the columns."""
    names = ("day", "bond", "bid", "ask", "source", "line")
    return replace(columns, **{name: getattr(columns, name)[rows] for name in names})


def encoded_names(columns: PriceColumns) -> Names:
    """The names of a file's bonds, encoded once for all its blocks."""
    return np.array([bond.encode() for bond in columns.bonds], np.bytes_)


def pack(month: PriceColumns, names: Names, claim: Callable[[str], bool]) -> Iterator[Block]:
    """The blocks of one calendar month's prices. `claim` reserves an id, and says whether it was free."""
    if len(month) > MOST_ROWS:
        month = take(month, np.argsort(month.day, kind="stable"))
    for start in range(0, len(month), MOST_ROWS):
        part = take(month, slice(start, start + MOST_ROWS))
        first, last = date.fromordinal(part.day.min()), date.fromordinal(part.day.max())
        digest, data = sha256(first.isoformat().encode()), bytearray()
        for name, (scale, planes) in zip(SECTIONS, _sections(part, names), strict=True):
            digest.update(HEADER.pack(scale, *planes.shape) + planes.tobytes())
            deflated = _deflate(planes, zlib.Z_RLE if name in _NOISY else zlib.Z_DEFAULT_STRATEGY)
            data += HEADER.pack(scale, len(planes), len(deflated)) + deflated
        stem = digest.hexdigest()[:20]
        block_id = next(filter(claim, (stem if n == 1 else f"{stem}-{n}" for n in count(1))))
        summary = Summary(block_id, CODEC, first, last, len(part), sha256(data).hexdigest())
        yield Block(
            block_id,
            msgspec.json.encode(summary, enc_hook=write_subclass),
            bytes(data),
            first,
            last,
            int(part.line.min()),
        )


def _sections(part: PriceColumns, names: Names) -> Iterator[tuple[int, Planes]]:
    """The scale and planes of each section, in order."""
    bonds, bond = _by_first_use(part.bond)
    sources, source = _by_first_use(part.source)
    letters = np.ascontiguousarray(names[bonds].view(np.uint8).reshape(len(bonds), -1).T)
    yield 1, letters[letters.any(axis=1)]  # The padding goes no further than this block's longest name.
    yield 1, np.frombuffer(msgspec.json.encode([part.sources[place] for place in sources]), np.uint8)[np.newaxis]

    day = (part.day - part.day.min()).astype(np.int64)
    order = np.argsort(bond * 32 + day, kind="stable")
    bid, ask = part.bid[order], part.ask[order]
    no_ask = ask == NO_ASK
    bids, spreads = _rounded(bid), _rounded(np.where(no_ask, 0, ask - bid))
    columns = (np.bincount(bond), day[order], *bids, no_ask, *spreads, source[order], part.line[order])
    for name, values in zip(SECTIONS[2:], columns, strict=True):
        yield _planes(values.astype(np.int64, copy=False), stepped=name in STEPPED)


def _by_first_use(places: NDArray[np.int32]) -> tuple[NDArray[np.int32], Integers]:
    """The places that are used, in order of first use, and each row's place among those."""
    first_use = np.full(int(places.max()) + 1, len(places))
    np.minimum.at(first_use, places, np.arange(len(places)))
    used = places[np.sort(first_use[first_use < len(places)])]
    renumbered = np.empty(len(first_use), np.int64)
    renumbered[used] = np.arange(len(used))
    return used, renumbered[places]


def _rounded(values: Integers) -> tuple[Integers, Integers]:
    """The values to the decimals that nine in ten need, and the rest, so that a few long prices do not widen all."""
    stated = values[values != 0]
    sample = stated[:: len(stated) // 64 + 1]
    ticks = 10 ** np.arange(PRICE_DECIMALS, -1, -1)[:, np.newaxis]
    fitting = ((sample + _FLOAT_ERROR) % ticks <= 2 * _FLOAT_ERROR).sum(axis=1)
    tick = int(ticks[np.argmax(fitting >= 0.9 * len(sample)), 0])
    rounded = (values + tick // 2) // tick * tick
    return rounded, values - rounded


def _planes(values: Integers, *, stepped: bool) -> tuple[int, Planes]:
    if not values.any():
        return 1, np.empty((0, len(values)), np.uint8)
    # A few rows nearly always give the divisor of all, and dividing to check it is far quicker than Euclid on each.
    scale = int(np.gcd.reduce(values[:64]) or np.gcd.reduce(values))
    scaled = values // scale
    if (scaled * scale != values).any():
        scale = int(np.gcd.reduce(values))
        scaled = values // scale
    steps = np.diff(scaled, prepend=0) if stepped else scaled
    zigzag = ((steps << 1) ^ (steps >> 63)).view(np.uint64).astype("<u8", copy=False)
    width = (int(zigzag.max()).bit_length() + 7) // 8
    return scale, np.ascontiguousarray(zigzag.view(np.uint8).reshape(-1, 8).T[:width])


def _deflate(planes: Planes, strategy: int) -> bytes:
    if not len(planes):
        return b""
    deflater = zlib.compressobj(4, zlib.DEFLATED, RAW_DEFLATE, strategy=strategy)
    # Ending a DEFLATE block with each plane gives each a code of its own.
    pieces = [deflater.compress(plane.tobytes()) + deflater.flush(zlib.Z_BLOCK) for plane in planes]
    return b"".join(pieces) + deflater.flush()
