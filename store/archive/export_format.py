"""The lines of an export: a header, one line for each record, and a trailer. docs/reference/archives.md defines them.

This is a stored format. Every later release must read it.
"""

from codecs import BOM_UTF8
from datetime import datetime
from typing import Annotated, Literal

import msgspec

from ..format.chain import record_hash, to_microseconds, to_moment

#: Far more than the largest block of prices needs.
LONGEST_LINE = 64 << 20

#: How decoding a line can fail.
UNREADABLE = (msgspec.DecodeError, UnicodeError, RecursionError)

_Count = Annotated[int, msgspec.Meta(ge=0, le=2**63 - 1)]


class Header(msgspec.Struct):
    """A later format may add fields here, and must still be told by its version."""

    format: Literal["fallenangel-export"]
    version: Annotated[int, msgspec.Meta(ge=1)]


class RecordLine(msgspec.Struct, tag_field="kind", tag="record", omit_defaults=True, forbid_unknown_fields=True):
    """A link of the chain. The payload is text, not an object, so that any JSON parser gives its exact bytes."""

    seq: _Count
    recorded_at: str
    file: str
    line: _Count
    hash: str
    payload: str
    data: bytes = b""

    def hash_after(self, previous: bytes, recorded_at: int) -> bytes:
        """What this record's hash should be."""
        file, payload = self.file.encode(), self.payload.encode()
        return record_hash(previous, self.seq, recorded_at, file, self.line, payload, self.data)


class Trailer(msgspec.Struct, tag_field="kind", tag="end", forbid_unknown_fields=True):
    """The last line. Without it, an export that was cut off between two records would look whole."""

    records: _Count
    head: str


def read_header(line: bytes) -> Header | None:
    """None if this is not the first line of an export."""
    try:
        return msgspec.json.decode(line.removeprefix(BOM_UTF8), type=Header)
    except UNREADABLE:
        return None


def write_time(microseconds: int) -> str:
    return to_moment(microseconds).isoformat(timespec="microseconds").replace("+00:00", "Z")


def read_time(text: str) -> int:
    """Raises `ValueError` for text that is not a time with a zone."""
    moment = datetime.fromisoformat(text)
    if moment.utcoffset() is None:
        raise ValueError("no time zone")
    return to_microseconds(moment)
