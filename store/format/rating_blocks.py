"""The log's ratings again, as columns, so that a replay can tell which bonds matter before it decodes any.

The blocks follow one another from the first record, each for a stretch of the log. Cancelled ratings are there too.
The last few thousand records may have no block yet, so a small ingest writes none.
"""

import sys
from array import array
from collections.abc import Iterable, Iterator

import msgspec
from sqlalchemy import Connection, bindparam, func, select

from ...events.codes.ratings import SCORES
from ...events.models import Event, RatingChanged
from ...events.records.encoding import decoder
from .schema import rating_blocks, records

#: A block is for at least this many records.
FEWEST_RECORDS = 4_096
_RECORDS_AT_ONCE = 50_000
#: Each of a block's `rows` is so many little-endian 32-bit integers. Days are ordinals, or 0 if not stated.
FIELDS = ("seq", "bond", "agency", "score", "effective", "announced")

_COVERED = select(func.coalesce(func.max(rating_blocks.c.last), 0))
_BLOCKS = select(rating_blocks.c.last, rating_blocks.c.data).order_by(rating_blocks.c.last)
# Not by the index of types, which would read every rating in the log.
_RATINGS = select(records.c.seq, records.c.payload).where(
    records.c.seq > bindparam("after"),
    records.c.seq <= bindparam("upto"),
    records.c.type.concat("") == RatingChanged.type,
)


class RatingBlock(msgspec.Struct, array_like=True):
    """A row's `bond` and `agency` are places in these lists. A ticker's rating has bond -1, a withdrawal score 0."""

    bonds: list[str]
    agencies: list[str]
    rows: bytes


def packed(events: Iterable[tuple[int, Event]]) -> RatingBlock:
    """The ratings among some events, which are given with their seqs."""
    bonds: dict[str, int] = {}
    agencies: dict[str, int] = {}
    numbers: list[int] = []
    for seq, event in events:
        if type(event) is RatingChanged:
            bond = bonds.setdefault(event.bond, len(bonds)) if event.bond else -1
            agency, announced = agencies.setdefault(event.agency, len(agencies)), event.announced
            days = event.effective.toordinal(), announced.toordinal() if announced else 0
            numbers += (seq, bond, agency, SCORES[event.rating] or 0, *days)
    rows = array("i", numbers)
    if sys.byteorder == "big":
        rows.byteswap()
    return RatingBlock(list(bonds), list(agencies), rows.tobytes())


def extend(connection: Connection, before: int, events: list[Event]) -> None:
    """Takes in the events that have just been added after a position, once enough records have no block."""
    covered, last = connection.execute(_COVERED).scalar_one(), before + len(events)
    if last - covered >= FEWEST_RECORDS:
        _add(connection, last, packed([*_stored(connection, covered, before), *enumerate(events, before + 1)]))


def fill(connection: Connection) -> None:
    """Makes the blocks of a log that has none."""
    end = connection.scalar(select(func.max(records.c.seq))) or 0
    for after in range(0, end - FEWEST_RECORDS + 1, _RECORDS_AT_ONCE):
        last = min(after + _RECORDS_AT_ONCE, end)
        _add(connection, last, packed(_stored(connection, after, last)))


def blocks(connection: Connection, position: int) -> list[RatingBlock]:
    """Blocks with every rating up to a position, and perhaps later ones."""
    found, covered = [], 0
    for last, data in connection.execute(_BLOCKS).all():
        if covered < position:
            found.append(msgspec.msgpack.decode(data, type=RatingBlock))
            covered = last
    return [*found, packed(_stored(connection, covered, position))]


def wrong_blocks(connection: Connection) -> Iterator[int]:
    """The last seq of each block that is not what its records give."""
    after, rows = 0, connection.execute(_BLOCKS).all()
    end = connection.scalar(select(func.max(records.c.seq))) or 0
    for last, data in rows:
        if last > end or data != msgspec.msgpack.encode(packed(_stored(connection, after, last))):
            yield last
        after = last


def _stored(connection: Connection, after: int, upto: int) -> Iterator[tuple[int, Event]]:
    rows = connection.execute(_RATINGS.order_by(records.c.seq), {"after": after, "upto": upto}).all()
    decode = decoder(RatingChanged.type)
    return ((seq, decode(payload)) for seq, payload in rows)


def _add(connection: Connection, last: int, block: RatingBlock) -> None:
    connection.execute(rating_blocks.insert(), {"last": last, "data": msgspec.msgpack.encode(block)})
