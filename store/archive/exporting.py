"""Writes the log out as text, checking its chain on the way: an export that would not restore is no backup."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import msgspec
from sqlalchemy import bindparam, select

from ...events.errors import FallenAngelError, UsageError
from ...events.whole_files import write_whole
from ..backends.database import AnyRow, Database
from ..backends.sqlite import is_part_of_a_database
from ..format.chain import GENESIS
from ..format.migrations import latest_format
from ..format.schema import files, records
from .export_format import Header, RecordLine, Trailer, read_header, write_time

_RECORDS_AT_ONCE = 200
_LONGEST_HEADER = 4096

_c = records.c
PAGE = (
    select(_c.seq, _c.recorded_at, files.c.name, _c.line, _c.hash, _c.payload, _c.data)
    .outerjoin_from(records, files, _c.file == files.c.number)
    .where(_c.seq.between(bindparam("first"), bindparam("last")))
    .order_by(_c.seq)
)
_write_time = lru_cache(maxsize=1)(write_time)


def export(database: Database, position: int, path: Path, progress: Callable[[int, int], object]) -> None:
    """Writes the records up to a position. The file appears whole or not at all, and replaces only an export."""
    try:
        target = Path(os.path.realpath(path))
        if objection := _objection(target):
            raise UsageError(f"Cannot export to {path}: {objection}. Choose another name.")
        write_whole(target, export_lines(database, position, progress))
    except OSError as error:
        raise FallenAngelError(f"Cannot write {path}: {error.strerror or error}.") from error


def _objection(target: Path) -> str | None:
    """Why an export may not take this place."""
    if is_part_of_a_database(target):
        return "that would overwrite a database"
    if target.suffix.lower() in (".gz", ".zip", ".bz2", ".xz", ".zst"):
        return "an export is plain text, to be compressed afterwards"
    if not target.exists():
        return None
    if not target.is_file():
        return "it is a folder, pipe or device"
    if not os.access(target, os.W_OK):
        return "it is read-only"
    with target.open("rb") as file:
        first_line = file.readline(_LONGEST_HEADER)
    return "that would overwrite a file that is not an export" if first_line and not read_header(first_line) else None


def export_lines(database: Database, position: int, progress: Callable[[int, int], object]) -> Iterator[bytes]:
    encode = msgspec.json.Encoder().encode_lines
    yield encode([Header("fallenangel-export", latest_format())])
    link = GENESIS
    for first in range(1, position + 1, _RECORDS_AT_ONCE):
        last = min(first + _RECORDS_AT_ONCE - 1, position)
        with database.reading() as connection:
            rows = {row[0]: row for row in connection.execute(PAGE, {"first": first, "last": last})}
        for seq in range(first, last + 1):
            line, link = checked_line(seq, rows.get(seq), link)
            yield encode([line])
        progress(last, position)
    yield encode([Trailer(position, link.hex())])


def checked_line(seq: int, row: AnyRow | None, previous: bytes) -> tuple[RecordLine, bytes]:
    if row is not None:
        _, recorded_at, file, number, link, payload, data = row
        # SQLite lets a column hold a value of any type, and a damaged one can fail in any of these ways.
        with suppress(AttributeError, OverflowError, TypeError, ValueError):
            line = RecordLine(seq, _write_time(recorded_at), file, number, link.hex(), payload.decode(), data or b"")
            if line.hash_after(previous, recorded_at) == link:
                return line, link
    fault = "is missing" if row is None else "does not match its hash"
    raise FallenAngelError(f"The log is damaged: record {seq} {fault}. Nothing was exported; run `fallenangel verify`.")
