"""The stored prices, with those of some unwritten files on top."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from threading import Lock
from typing import NamedTuple

import numpy as np

from ...events.models import Priced
from ...events.records.prices import Quote, to_quote
from ..backends.database import Database
from ..prices.lookup import Place
from ..prices.reader import PriceReader
from .amendments import Amendment


class _Extra(NamedTuple):
    """A price that the log lacks. Of a bond's, the greatest wins."""

    day: date
    file: int
    line: int
    public: date
    quote: Quote


class AmendedPrices(PriceReader):
    """A file's price comes after every stored one, so it wins its day."""

    def __init__(self, database: Database, position: int, amendment: Amendment) -> None:
        super().__init__(database.reading, position, amendment.cancelled)
        self._last_seq = position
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
        for file, batch in enumerate(self._amendment.batches):
            if prices := batch.prices:
                rows = np.flatnonzero(np.array([name in bonds for name in prices.bonds], np.bool_)[prices.bond])
                columns = (prices.bond, prices.day, prices.bid, prices.ask, prices.line)
                for bond, ordinal, bid, ask, line in zip(*(column[rows].tolist() for column in columns), strict=True):
                    day = date.fromordinal(ordinal)
                    yield prices.bonds[bond], _Extra(day, file, line, day, to_quote(day, bid, ask))
