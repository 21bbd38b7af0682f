"""The stored prices, with those of some unwritten files on top."""

from calendar import monthrange
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from threading import Lock
from typing import NamedTuple

import numpy as np
from sqlalchemy import bindparam, select

from ...events.models import Priced
from ...events.records.prices import NO_ASK, PriceColumns, Quote, from_units
from ..backends.database import Database
from ..format.schema import PRICE_BLOCK, records
from ..prices.blocks import Unpacked
from ..prices.lookup import Place
from ..prices.reader import PriceReader
from ..reading.standing import UP_TO_POSITION
from .amendments import Amendment

# A block lies within one month, and `announced` is its last day.
_BLOCKS = select(records.c.payload, records.c.data).where(
    records.c.type == PRICE_BLOCK, records.c.announced.between(bindparam("first"), bindparam("last")), UP_TO_POSITION
)

#: All that identifies a plain price: bond, day, bid and ask, as columns hold them.
_Plain = tuple[str, int, int, int]


class _Extra(NamedTuple):
    """A price that the log lacks. Of a bond's, the greatest wins."""

    day: date
    file: int
    line: int
    public: date
    quote: Quote


class AmendedPrices(PriceReader):
    """A file's price comes after every stored one, so it wins its day, unless the log already holds it."""

    def __init__(self, database: Database, position: int, amendment: Amendment) -> None:
        super().__init__(database.reading, position, amendment.cancelled)
        self._database, self._last_seq = database, position
        self._amendment = amendment
        self._extras: dict[str, list[_Extra]] = {}
        self._extras_lock = Lock()

    def latest(self, bonds: Collection[str], day: date, known: date | None = None) -> dict[str, Quote]:
        quotes = super().latest(bonds, day, known)
        for bond, extras in self._extras_of(bonds):
            extra = next((each for each in reversed(extras) if each.day <= day and each.public <= (known or day)), None)
            if extra and (bond not in quotes or quotes[bond].day <= extra.day):
                quotes[bond] = extra.quote
        return quotes

    def between(self, bonds: Collection[str], first: date, last: date) -> dict[str, list[Quote]]:
        series = super().between(bonds, first, last)
        for bond, extras in self._extras_of(bonds):
            if within := {each.day: each.quote for each in extras if first <= each.day <= last}:
                by_day = {quote.day: quote for quote in series.get(bond, ())} | within
                series[bond] = [by_day[day] for day in sorted(by_day)]
        return series

    def places(self, bonds: Collection[str], first: date, last: date, known: date) -> dict[tuple[str, date], Place]:
        places = super().places(bonds, first, last, known)
        for bond, extras in self._extras_of(bonds):
            for day, file, line, public, _ in extras:
                if first <= day <= last and public <= known:
                    places[bond, day] = Place(self._last_seq + 1 + file, (-1, file), line)
        return places

    def _extras_of(self, bonds: Collection[str]) -> list[tuple[str, list[_Extra]]]:
        """A file may hold millions of prices, so only those of the bonds that are asked about are unpacked."""
        with self._extras_lock:
            if unread := set(bonds) - self._extras.keys():
                found = defaultdict(list)
                for bond, extra in (*self._singles_added(unread), *self._plain_added(unread)):
                    found[bond].append(extra)
                self._extras.update({bond: sorted(found[bond], key=lambda extra: extra[:3]) for bond in unread})
            return [(bond, self._extras[bond]) for bond in bonds]

    def _singles_added(self, bonds: set[str]) -> Iterator[tuple[str, _Extra]]:
        for file, batch in enumerate(self._amendment.batches):
            for event, line in zip(batch.events, batch.lines, strict=True):
                if isinstance(event, Priced) and event.bond in bonds and event.id not in self._amendment.cancelled:
                    quote = Quote(event.effective, event.bid, event.ask)
                    yield event.bond, _Extra(event.effective, file, line, event.public, quote)

    def _plain_added(self, bonds: set[str]) -> Iterator[tuple[str, _Extra]]:
        """Of a file's n equal prices, the log lacks those after the m that it holds, cancelled or not."""
        files = [_rows_of(batch.prices, bonds) if batch.prices else [] for batch in self._amendment.batches]
        held = self._held({price for rows in files for price, _ in rows})
        for file, rows in enumerate(files):
            stated: Counter[_Plain] = Counter()
            for price, line in rows:
                stated[price] += 1
                if stated[price] > held[price]:
                    bond, ordinal, bid, ask = price
                    day = date.fromordinal(ordinal)
                    quote = Quote(day, from_units(bid), None if ask == NO_ASK else from_units(ask))
                    yield bond, _Extra(day, file, line, day, quote)
            held |= stated

    def _held(self, prices: set[_Plain]) -> Counter[_Plain]:
        """How many times the log's blocks hold each of these prices."""
        bonds = {bond for bond, *_ in prices}
        held: Counter[_Plain] = Counter()
        with self._database.reading() as connection:
            for first in {date.fromordinal(day).replace(day=1) for _, day, _, _ in prices}:
                last = first.replace(day=monthrange(first.year, first.month)[1])
                span = {"first": first, "last": last, "position": self._last_seq}
                for payload, data in connection.execute(_BLOCKS, span).all():
                    held.update(price for price, _ in _rows_of(Unpacked(payload, data), bonds) if price in prices)
        return held


def _rows_of(table: PriceColumns | Unpacked, bonds: set[str]) -> list[tuple[_Plain, int]]:
    """The prices of some bonds in the table's order, each with its line."""
    names: Sequence[str] = table.bonds
    rows = np.flatnonzero(np.array([name in bonds for name in names], np.bool_)[table.bond])
    columns = (column[rows].tolist() for column in (table.bond, table.day, table.bid, table.ask, table.line))
    return [((names[bond], day, bid, ask), line) for bond, day, bid, ask, line in zip(*columns, strict=True)]
