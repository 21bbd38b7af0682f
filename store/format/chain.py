"""The hash chain, and the log's own clock.

A record's hash is SHA-256 over these bytes, in order:

1. the 32 bytes of the hash before it (zeros, for the first record);
2. five decimal numbers in ASCII, each followed by a line feed: `seq`, `recorded_at` (microseconds since 1970, UTC),
   `line`, and the lengths in bytes of the file's name and of the payload;
3. the file's name, in UTF-8;
4. the payload;
5. the data of a price block (nothing, for an event).
"""

from bisect import bisect_right
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from ...events.errors import FallenAngelError
from .schema import files, records

GENESIS = bytes(32)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_LINKS = select(records.c.seq, records.c.hash, records.c.recorded_at)
_LAST = _LINKS.order_by(records.c.seq.desc()).limit(1)
_AT = _LINKS.where(records.c.seq == bindparam("seq"))
_HASHED = (
    select(records.c.hash, records.c.recorded_at, files.c.name, records.c.line, records.c.payload, records.c.data)
    .join_from(records, files, records.c.file == files.c.number)
    .where(records.c.seq == bindparam("seq"))
)


class Link(NamedTuple):
    """A record's place in the chain. `recorded_at` is in microseconds since 1970."""

    seq: int
    hash: bytes
    recorded_at: int


_BEFORE_THE_FIRST = Link(0, GENESIS, 0)


def record_hash(
    previous: bytes, seq: int, recorded_at: int, file: bytes, line: int, payload: bytes, data: bytes = b""
) -> bytes:
    """The recipe above."""
    parts = (previous, seq, recorded_at, line, len(file), len(payload), file, payload, data)
    return sha256(b"%b%d\n%d\n%d\n%d\n%d\n%b%b%b" % parts).digest()


def to_microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


def to_moment(microseconds: int) -> datetime:
    return _EPOCH + microseconds * _MICROSECOND


def last_link(connection: Connection) -> Link:
    row = connection.execute(_LAST).first()
    return Link(*row) if row else _BEFORE_THE_FIRST


def link_at(connection: Connection, seq: int) -> Link | None:
    if seq == 0:
        return _BEFORE_THE_FIRST
    row = connection.execute(_AT, {"seq": seq}).first()
    return Link(*row) if row else None


def check_record(connection: Connection, seq: int) -> None:
    """Raises unless this record's hash follows from its content and the hash before it."""
    previous, row = link_at(connection, seq - 1), connection.execute(_HASHED, {"seq": seq}).first()
    if previous and row:
        link, recorded_at, file, line, payload, data = row
        if link == record_hash(previous.hash, seq, recorded_at, file.encode(), line, payload, data or b""):
            return
    raise FallenAngelError(f"The log is damaged: record {seq} does not match its hash. Run `fallenangel verify`.")


def position_at(connection: Connection, moment: datetime) -> int:
    """The last seq recorded at or before a moment. The clock never goes back, so bisection does without an index."""

    def recorded_at(seq: int) -> int:
        link = link_at(connection, seq)
        if link is None:
            raise FallenAngelError(f"The log is damaged: record {seq} is missing.")
        return link.recorded_at

    return bisect_right(range(1, last_link(connection).seq + 1), to_microseconds(moment), key=recorded_at)
