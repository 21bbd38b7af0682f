"""The log as it was written, corrections and all, for people to read."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime
from itertools import islice
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from ...events.models import Event, Issued, TermsEvent, TickerAliased, TickerChanged
from ...events.models.terms import Terms
from ...events.records.countries import makes_sovereign
from ...events.records.ticker_aliases import TickerAliases
from ..backends.database import KEYS, AnyRow, Database, rows_for
from ..format.chain import to_moment
from ..format.columns import COUNTRY
from ..format.schema import PRICE_BLOCK, files, mentions, price_spans, records
from . import standing
from .changes import holder_ids
from .standing import PAYLOADS, UP_TO_POSITION, decoded

_RECORDS_AT_ONCE = 500

_c = records.c
_ROWS = (
    PAYLOADS.add_columns(_c.id, _c.recorded_at, files.c.name, _c.line)
    .join_from(records, files, _c.file == files.c.number)
    .where(UP_TO_POSITION)
)
_PAGE = _ROWS.where(_c.seq > bindparam("after")).order_by(_c.seq)
_WITH_IDS = _ROWS.where(_c.id.in_(KEYS))
_OF_BOND = _ROWS.where(_c.bond.in_(KEYS))
_OF_TICKER = _ROWS.where(_c.ticker.in_(KEYS), _c.bond.is_(None))
_OF_TRANCHES = _ROWS.where(
    _c.seq.in_(select(mentions.c.seq).where(mentions.c.role.in_(("parent", "new_bond")), mentions.c.name.in_(KEYS)))
)
_OF_COUNTRIES = _ROWS.where(
    _c.seq.in_(select(mentions.c.seq).where(mentions.c.role == COUNTRY, mentions.c.name.in_(KEYS)))
)
_SPANS = select(price_spans.c.bond, price_spans.c.first_day, price_spans.c.last_day).where(price_spans.c.bond.in_(KEYS))
_BLOCKS = _ROWS.where(_c.type == PRICE_BLOCK, _c.announced >= bindparam("first"), _c.effective <= bindparam("last"))
_DATA = select(_c.data).where(_c.seq == bindparam("seq"))


class Record(NamedTuple):
    """A stored event. `origin` is its file and line. The prices of one block share a `seq`."""

    seq: int
    recorded_at: datetime
    origin: str
    event: Event
    cancelled: bool


class Listing:
    """The records up to a position. No connection is held between two of them, however slowly they are read."""

    def __init__(self, database: Database, position: int) -> None:
        self._database = database
        self._position = position
        with database.reading() as connection:
            self._cancelled = standing.cancelled(connection, position)

    def whole(self, start: int = 0) -> Iterator[Record]:
        for after in range(start, self._position, _RECORDS_AT_ONCE):
            yield from self._records(self._page(after))

    def tail(self, count: int) -> list[Record]:
        newest_first = (
            record
            for after in reversed(range(0, self._position, _RECORDS_AT_ONCE))
            for row in reversed(self._page(after))
            for record in reversed(list(self._records([row])))
        )
        return list(islice(newest_first, count))[::-1]

    def with_ids(self, ids: Collection[str]) -> list[Record]:
        """The events and prices that have these ids, in log order."""
        with self._database.reading() as connection:
            rows = sorted(rows_for(connection, _WITH_IDS, holder_ids(ids), position=self._position))
        return [record for record in self._records(rows) if record.event.id in ids]

    def of_bond(self, names: Sequence[str]) -> list[Record]:
        """Under any name: a bond's events and prices, those of its tranches, tickers and market, and corrections."""
        with self._database.reading() as connection:
            values = {"keys": names, "position": self._position}
            own = list(self._records(connection.execute(_OF_BOND, values).all()))
            found = own + self._of_tickers(connection, own)
            found += self._of_countries(connection, [record.event for record in found])
            found += self._records(connection.execute(_OF_TRANCHES, values).all())
            ids = {record.event.id for record in found if record.event.id}
            for name, first, last in sorted(connection.execute(_SPANS, values)):
                for block in connection.execute(_BLOCKS, {**values, "first": first, "last": last}).all():
                    if prices := list(self._prices(block, name)):
                        found += prices
                        ids.update([block.id], (record.event.id for record in prices if record.event.id))
            more = {correction.id for correction in standing.corrections_of(connection, self._position, ids)} - ids
            found += self._records(rows_for(connection, _WITH_IDS, more, position=self._position))
        return sorted(found, key=lambda record: record.seq)

    def _of_tickers(self, connection: Connection, own: list[Record]) -> list[Record]:
        """Follows a bond from ticker to ticker, and gathers the events of each that name no bond."""
        by_ticker: dict[str, list[Record]] = {}
        aliases = TickerAliases(standing.of_types(connection, self._position, [TickerAliased.type]))
        own_moves = _moves(own)
        moves = own_moves
        while moves:
            now, name = min(moves)
            if (ticker := aliases.ticker(name)) not in by_ticker:
                rows = rows_for(connection, _OF_TICKER, aliases.names([ticker]), position=self._position)
                by_ticker[ticker] = list(self._records(list(rows)))
            moves = [move for move in own_moves + _moves(by_ticker[ticker]) if move[0] > now]
        return [record for found in by_ticker.values() for record in found]

    def _of_countries(self, connection: Connection, events: list[Event]) -> Iterable[Record]:
        """A sovereign bond's country's ratings, classifications and decisions."""
        if not any(map(makes_sovereign, events)):
            return ()
        stated = {event.country for event in events if isinstance(event, TermsEvent) and event.country}
        rows = rows_for(connection, _OF_COUNTRIES, stated or {Terms().country}, position=self._position)
        return self._records(list(rows))

    def _page(self, after: int) -> list[AnyRow]:
        upto = min(after + _RECORDS_AT_ONCE, self._position)
        with self._database.reading() as connection:
            return list(connection.execute(_PAGE, {"after": after, "position": upto}))

    def _records(self, rows: Iterable[AnyRow]) -> Iterator[Record]:
        for row in rows:
            seq, kind, payload, record_id, recorded_at, file, line = row
            if kind == PRICE_BLOCK:
                yield from self._prices(row)
            else:
                [event] = decoded([(seq, kind, payload)])
                yield Record(seq, to_moment(recorded_at), f"{file}:{line}", event, record_id in self._cancelled)

    def _prices(self, block: AnyRow, bond: str | None = None) -> Iterator[Record]:
        from ..prices.blocks import expand

        seq, _, payload, block_id, recorded_at, file, _ = block
        with self._database.reading() as connection:
            data = connection.execute(_DATA, {"seq": seq}).scalar_one()
        moment = to_moment(recorded_at)
        for price, line in expand(payload, data, bond):
            cancelled = block_id in self._cancelled or price.id in self._cancelled
            yield Record(seq, moment, f"{file}:{line}", price, cancelled)


def _moves(found: Iterable[Record]) -> list[tuple[tuple[date, int, int], str]]:
    """Each standing event that gives a ticker: its place in the order that events apply, and that ticker."""
    moves = []
    for seq, _, _, event, cancelled in found:
        if isinstance(event, Issued) and not cancelled:
            moves.append(((event.effective, 0, seq), event.ticker))
        elif isinstance(event, TickerChanged) and not cancelled:
            moves.append(((event.effective, 1, seq), event.new_ticker))
    return moves
