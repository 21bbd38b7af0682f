"""Adds links to the end of the chain, inside the writer's transaction."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import UTC, datetime
from itertools import repeat
from typing import TYPE_CHECKING

from sqlalchemy import Connection, bindparam, func, select

from ...events.models import Event
from ..backends.database import Database
from ..format import openings, rating_blocks
from ..format.chain import last_link, record_hash, to_microseconds
from ..format.columns import DERIVED, derive
from ..format.openings import Opening
from ..format.schema import PRICE_BLOCK, files, mentions, records

if TYPE_CHECKING:
    from ..prices.packing import Block

_FEWEST_IN_BULK = 1000
_COLUMNS = ("seq", "recorded_at", "file", "line", "hash", "id", "payload", *DERIVED)
_MENTION = ("role", "name", "seq")
_FILE_NUMBER = select(files.c.number).where(files.c.name == bindparam("name"))
_LAST_FILE_NUMBER = select(func.coalesce(func.max(files.c.number), 0))

#: An event to be stored, with its id, its payload and its line.
Entry = tuple[Event, str, bytes, int]


class ChainWriter:
    """All that one transaction writes is recorded `now`, so no moment in time sees half an ingest.

    Only a first load, a restore or the demo gives times of its own, in microseconds, and it must keep them in order.
    """

    def __init__(self, database: Database, connection: Connection, now: datetime | None = None) -> None:
        self.connection = connection
        self._database = database
        self.position, self._hash, last_recorded_at = last_link(connection)
        self.now = max(to_microseconds(now or datetime.now(UTC)), last_recorded_at)
        #: What the next record is to say of the batch that it opens.
        self.opening: Opening | None = None
        self._files: dict[str, tuple[int, bytes]] = {}
        self._last_file = 0

    @property
    def head(self) -> bytes:
        """The hash of the last record."""
        return self._hash

    def loading(self, count: int) -> AbstractContextManager[None]:
        """For adding so many events. If the log was empty, nothing should be looked up in it until the context ends."""
        is_bulk = self.position == 0 and count >= _FEWEST_IN_BULK
        return self._database.loading(self.connection, records) if is_bulk else nullcontext()

    def add_events(self, file: str, entries: list[Entry], times: Sequence[int] = ()) -> None:
        if not entries:
            return
        number, name = self._file(file)
        seq, link = self.position, self._hash
        rows, mention_rows = [], []
        for (event, event_id, payload, line), recorded_at in zip(entries, times or repeat(self.now), strict=False):
            seq += 1
            if self.opening:
                payload = self._opened(payload)
            link = record_hash(link, seq, recorded_at, name, line, payload)
            columns, named = derive(event)
            # sqlite3 binds a bytearray at once, but first searches for an adapter when it is given bytes.
            rows.append((seq, recorded_at, number, line, bytearray(link), event_id, bytearray(payload), *columns))
            for mention in named + openings.mentions_in(payload):
                mention_rows.append((*mention, seq))
        self._database.insert(self.connection, records, _COLUMNS, rows)
        self._database.insert(self.connection, mentions, _MENTION, mention_rows)
        rating_blocks.extend(self.connection, self.position, [entry[0] for entry in entries])
        self.position, self._hash = seq, link

    def add_blocks(self, file: str, blocks: Iterable["Block"], time: int | None = None) -> None:
        recorded_at = self.now if time is None else time
        for block in blocks:
            number, name = self._file(file)
            seq, line = self.position + 1, int(block.first_line)
            payload = self._opened(block.payload)
            link = record_hash(self._hash, seq, recorded_at, name, line, payload, block.data)
            columns = (PRICE_BLOCK, block.first_day.isoformat(), block.last_day.isoformat(), None, None)
            row = (seq, recorded_at, number, line, link, block.id, payload, *columns, block.data)
            self._database.insert(self.connection, records, (*_COLUMNS, "data"), [row])
            if named := openings.mentions_in(payload):
                self._database.insert(self.connection, mentions, _MENTION, [(*each, seq) for each in named])
            self.position, self._hash = seq, link

    def _opened(self, payload: bytes) -> bytes:
        opening, self.opening = self.opening, None
        return openings.with_opening(payload, opening) if opening else payload

    def _file(self, file: str) -> tuple[int, bytes]:
        """A file's number, and its name as it is hashed. What is not text in a name is spelled out."""
        if file in self._files:
            return self._files[file]
        encoded = file.encode(errors="backslashreplace")
        number = self.connection.scalar(_FILE_NUMBER, {"name": encoded.decode()})
        if number is None:
            number = self._last_file = (self._last_file or self.connection.execute(_LAST_FILE_NUMBER).scalar_one()) + 1
            self._database.insert(self.connection, files, ("number", "name"), [(number, encoded.decode())])
        self._files[file] = number, encoded
        return number, encoded
