"""Reads the whole log again, and checks each record against the chain and all that is derived against its payload.

Nothing that is read here is trusted, not even its type: SQLite lets any column hold anything.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import ColumnElement, Connection, bindparam, exists, func, select, type_coerce
from sqlalchemy.types import NullType

from ...events.errors import LONGEST_VALUE, FallenAngelError
from ..backends.database import AnyRow, Database
from ..format import openings
from ..format.chain import GENESIS, record_hash
from ..format.columns import DERIVED, Mention, derive
from ..format.rating_blocks import wrong_blocks
from ..format.schema import PRICE_BLOCK, files, mentions, price_spans, records
from ..reading.standing import decoded

_RECORDS_AT_ONCE = 2000


def _as_stored(*columns: ColumnElement[Any]) -> list[ColumnElement[Any]]:
    """Unconverted, since two spellings that Python reads as the same day are different days to a query."""
    return [type_coerce(column, NullType()) for column in columns]


_c = records.c
_REPEATED = ("id", *DERIVED)
_LINK = _as_stored(_c.seq, _c.recorded_at, files.c.name, _c.line, _c.payload, _c.hash)
_PAGE = (
    select(*_LINK, _c.data.is_not(None), *_as_stored(*(_c[name] for name in _REPEATED)))
    .select_from(records.outerjoin(files, _c.file == files.c.number))
    .where(_c.seq > bindparam("after"), _c.seq <= bindparam("position"))
    .order_by(_c.seq)
    .limit(bindparam("most"))
)
_MENTIONS = select(*_as_stored(mentions.c.seq, mentions.c.role, mentions.c.name)).where(
    mentions.c.seq.between(bindparam("first"), bindparam("last"))
)
_DATA = select(*_as_stored(_c.data)).where(_c.seq == bindparam("seq"))
_FIRST_SEQ = select(func.min(_c.seq))
_LAST_SEQ = select(func.coalesce(func.max(_c.seq), 0))
_SPANS = select(*_as_stored(price_spans.c.bond, price_spans.c.first_day, price_spans.c.last_day))
_STRAY_MENTIONS = select(*_as_stored(mentions.c.seq, mentions.c.name)).where(~exists().where(_c.seq == mentions.c.seq))
_STRAY_FILES = select(*_as_stored(files.c.name)).where(files.c.number.not_in(select(_c.file).distinct()))


class Fault(NamedTuple):
    """Something wrong, as a sentence. `seq` is the record at fault, if one is."""

    seq: int | None
    text: str


class _Label(msgspec.Struct):
    """What every payload states."""

    type: str
    id: str


class LogAudit:
    """One pass over the records that the log holds when the pass begins. Writers may carry on meanwhile."""

    def __init__(self, database: Database, sought: bytes | None = None) -> None:
        self._database = database
        self._sought = sought
        #: The last record to be checked, once the pass has begun.
        self.position = 0
        #: The stored hash of the last record read.
        self.head = GENESIS
        #: The seq that has the sought hash, once it has been read.
        self.found_at = 0 if sought == GENESIS else None
        self.blocks = 0
        self._seq = self._recorded_at = 0
        self._spans: dict[str, tuple[int, int]] = {}
        self._stored_spans: dict[str, str] = {}

    def record_faults(self, progress: Callable[[int, int], None]) -> Iterator[Fault]:
        """What is wrong with each record, in log order. A record has one fault at most."""
        with self._database.reading() as connection:
            self.position, self._stored_spans = _position_and_spans(connection)
            first = connection.scalar(_FIRST_SEQ)
        if first is not None and first < 1:
            yield Fault(first, f"Record {first} is not part of the chain, which begins at 1.")
        most = _RECORDS_AT_ONCE
        while self._seq < self.position:
            try:
                rows, named = self._page(most)
            except FallenAngelError as error:
                if most == 1:
                    yield Fault(self._seq + 1, f"Record {self._seq + 1} cannot be read: {error}")
                    return
                most //= 2  # Closes in on the record that the database cannot give.
                continue
            if not rows:
                yield Fault(self._seq + 1, f"Record {self._seq + 1} is missing.")
                return
            for row in rows:
                if fault := self._fault_of(row, named.get(row[0], set())):
                    yield fault
                self._follow(row)
                if row[6]:  # A block of prices takes as long as a page of events.
                    progress(self._seq, self.position)
            progress(self._seq, self.position)

    def table_faults(self) -> Iterator[Fault]:
        """What is wrong in the tables beside the records. To be asked once every record has been found sound."""
        for bond in sorted(self._spans.keys() | self._stored_spans.keys(), key=repr):
            days = self._spans.get(bond)
            true = days and " to ".join(date.fromordinal(day).isoformat() for day in days)
            if (stored := self._stored_spans.get(bond)) != true:
                said = f"price_spans has {stored or 'nothing'}, but the blocks have {true or 'nothing'}"
                yield Fault(None, f"For the prices of {_shown(bond)}, {said}.")
        with self._database.reading() as connection:
            for seq, name in connection.execute(_STRAY_MENTIONS):
                text = f"Record {_shown(seq)} is not in the log, but mentions has {_shown(name)} for it."
                yield Fault(seq if isinstance(seq, int) else None, text)
            for name in connection.scalars(_STRAY_FILES):
                yield Fault(None, f"No record comes from {_shown(name)}, but files lists it.")
            for last in wrong_blocks(connection):
                yield Fault(None, f"The block of rating_blocks up to record {_shown(last)} disagrees with the records.")

    def _page(self, most: int) -> tuple[list[AnyRow], dict[int, set[Mention]]]:
        named = defaultdict(set)
        with self._database.reading() as connection:
            rows = list(connection.execute(_PAGE, {"after": self._seq, "position": self.position, "most": most}))
            if rows:
                for seq, role, name in connection.execute(_MENTIONS, {"first": rows[0][0], "last": rows[-1][0]}):
                    named[seq].add((role, name))
        return rows, named

    def _fault_of(self, row: AnyRow, named: set[Mention]) -> Fault | None:
        seq, recorded_at, file, line, payload, link, has_data, *columns = row
        if seq != self._seq + 1:
            return Fault(self._seq + 1, f"Record {self._seq + 1} is missing: the next record is {seq}.")
        try:
            data = self._data(seq) if has_data else None
            self._check_link(seq, recorded_at, file, line, payload, link, data)
            true_columns, true_mentions = self._derived(seq, payload, data)
            _check_columns(columns, true_columns)
            _check_mentions(named, {*true_mentions, *openings.mentions_in(payload)})
        except FallenAngelError as error:
            origin = f" ({file}, line {line})" if isinstance(file, str) and isinstance(line, int) else ""
            return Fault(seq, f"Record {seq}{origin}: {error}")
        return None

    def _follow(self, row: AnyRow) -> None:
        """Goes on from what is stored, so that one bad record does not condemn all that come after it."""
        seq, recorded_at, _, _, _, link = row[:6]
        if not isinstance(seq, int) or seq <= self._seq:
            raise FallenAngelError(f"The records after {self._seq} are out of order.")
        self._seq = seq
        self._recorded_at = recorded_at if isinstance(recorded_at, int) else self._recorded_at
        self.head = link if isinstance(link, bytes) else b""
        if link == self._sought and link is not None:
            self.found_at = seq

    def _data(self, seq: int) -> object:
        with self._database.reading() as connection:
            return connection.scalar(_DATA, {"seq": seq})

    def _check_link(self, seq: int, *stored: object) -> None:
        match stored:
            case (int(recorded_at), str(file), int(line), bytes(payload), bytes(link), bytes() | None as data):
                if link != record_hash(self.head, seq, recorded_at, file.encode(), line, payload, data or b""):
                    raise FallenAngelError("its hash does not follow from its content and the hash before it.")
                if recorded_at < self._recorded_at:
                    raise FallenAngelError("its recorded_at is earlier than that of the record before it.")
            case (_, None, *_):
                raise FallenAngelError("the name of its file is missing.")
            case _:
                raise FallenAngelError("a column that is hashed holds the wrong type of value.")

    def _derived(self, seq: int, payload: bytes, data: Any) -> tuple[tuple[str | None, ...], Iterable[Mention]]:
        """The columns and mentions that a payload calls for."""
        try:
            label = msgspec.json.decode(payload, type=_Label)
        except (msgspec.DecodeError, UnicodeError) as error:
            raise FallenAngelError(f"its payload cannot be read ({error}).") from None
        if label.type == PRICE_BLOCK:
            first, last = self._read_block(payload, data)
            return (label.id, PRICE_BLOCK, first.isoformat(), last.isoformat(), None, None), ()
        if data is not None:
            raise FallenAngelError("it has data, which only a block of prices may have.")
        [event] = decoded([(seq, label.type, payload)])
        columns, named = derive(event)
        return (label.id, *columns), named

    def _read_block(self, payload: bytes, data: bytes | None) -> tuple[date, date]:
        """Inflates every column of a block, notes its bonds' spans, and gives its first and last day."""
        from ..prices.blocks import Unpacked
        from ..prices.spans import take_in

        block = Unpacked(payload, data).checked()
        take_in(self._spans, block)
        self.blocks += 1
        return block.summary.first_day, block.summary.last_day


def _position_and_spans(connection: Connection) -> tuple[int, dict[str, str]]:
    """Spans widen as the log grows, so they are read again if an ingest came in between."""
    while True:
        position = connection.execute(_LAST_SEQ).scalar_one()
        spans = {bond: f"{first} to {last}" for bond, first, last in connection.execute(_SPANS)}
        if connection.scalar(_LAST_SEQ) == position:
            return position, spans


def _check_columns(stored: list[object], true: tuple[str | None, ...]) -> None:
    if tuple(stored) == true:
        return
    for name, value, wanted in zip(_REPEATED, stored, true, strict=True):
        if (value.isoformat() if isinstance(value, date) else value) != wanted:
            raise FallenAngelError(f"its column {name} is {_shown(value)}, but its payload says {_shown(wanted)}.")


def _check_mentions(stored: set[Mention], true: set[Mention]) -> None:
    if stored != true:
        role, name = min(true - stored or stored - true, key=repr)
        cause = "lacks what its payload says" if true - stored else "has what its payload does not say"
        raise FallenAngelError(f"mentions {cause}: {role} {_shown(name)}.")


def _shown(value: object) -> str:
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= LONGEST_VALUE else f"{text[:LONGEST_VALUE]}..."
