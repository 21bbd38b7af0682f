"""Prices by bond, under whichever of its names they were given."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from functools import reduce
from threading import Lock

import numpy as np

from ...events.records.aliases import Aliases
from ...events.records.prices import Quote
from .blocks import Integers
from .lookup import Place
from .reader import PriceReader

#: The prices that a bond has for one day, by the name that each was given under.
_Rivals = Mapping[str, Quote]


class BondPrices:
    """As a `PriceReader`. Of prices for one day under two names, the later in the log wins."""

    def __init__(self, reader: PriceReader, aliases: Callable[[Collection[str]], Aliases]) -> None:
        self._reader = reader
        self._aliases = aliases
        self._lock = Lock()
        self._seen: set[str] = set()
        self._names: dict[str, list[str]] = {}

    def latest(self, bonds: Collection[str], day: date, known: date | None = None) -> dict[str, Quote]:
        """Each bond's last price effective by `day` and public by `known`, or `day`. A bond with none is left out."""
        aliased, names = self._spread(bonds)
        found = self._reader.latest(names, day, known)
        if not aliased:
            return found
        quotes = {bond: found[bond] for bond in bonds if bond in found}
        ties: dict[date, dict[str, _Rivals]] = defaultdict(dict)
        for bond, own in aliased.items():
            if len(priced := [name for name in own if name in found]) == 1:
                quotes[bond] = found[priced[0]]
            elif priced:
                last = max(found[name].day for name in priced)
                ties[last][bond] = {name: found[name] for name in priced if found[name].day == last}
        for last, tied in ties.items():
            places = self._reader.places({name for each in tied.values() for name in each}, last, last, known or day)
            quotes.update({bond: _winner(rivals, places) for bond, rivals in tied.items()})
        return quotes

    def between(self, bonds: Collection[str], first: date, last: date) -> dict[str, list[Quote]]:
        """Each bond's winning price on each day from `first` to `last` that has one, whenever it became public."""
        aliased, names = self._spread(bonds)
        found = self._reader.between(names, first, last)
        if not aliased:
            return found
        series = {bond: found[bond] for bond in bonds if bond in found}
        priced = {bond: [name for name in own if name in found] for bond, own in aliased.items()}
        shared = {name for own in priced.values() if len(own) > 1 for name in own}
        places = self._reader.places(shared, first, last, date.max) if shared else {}
        for bond, own in priced.items():
            if len(own) == 1:
                series[bond] = found[own[0]]
            elif own:
                by_day: dict[date, dict[str, Quote]] = defaultdict(dict)
                for name in own:
                    for quote in found[name]:
                        by_day[quote.day][name] = quote
                series[bond] = [_winner(by_day[day], places) for day in sorted(by_day)]
        return series

    def columns(self, bonds: Sequence[str], first: date, last: date) -> tuple[Integers, list[str]]:
        """As `between` on the stored log, in four columns: place in `bonds`, day, bid and ask.

        It leaves out the bonds that have prices as records or under two names, and lists them.
        """
        aliased, names = self._spread(bonds)
        in_blocks, in_records = self._reader.kept_in(names)
        places, others = {}, []
        for place, bond in enumerate(bonds):
            if bond in aliased:
                priced = [name for name in aliased[bond] if name in in_blocks or name in in_records] or [bond]
                name, several = priced[0], len(priced) > 1
            else:
                name, several = bond, False
            if several or name in in_records:
                others.append(bond)
            elif name in in_blocks:
                places[name] = place
        table = self._reader.columns(list(places), first, last)
        table[0] = np.fromiter(places.values(), np.int64)[table[0]]
        return table, others

    def _spread(self, bonds: Collection[str]) -> tuple[dict[str, list[str]], Collection[str]]:
        """Those of the bonds that have several names, with the names; and every name to look for."""
        with self._lock:
            if unseen := set(bonds) - self._seen:
                aliases = self._aliases(unseen)
                if aliases.claims:
                    self._names.update({bond: own for bond in unseen if len(own := aliases.names(bond)) > 1})
                self._seen |= unseen
            aliased = {bond: self._names[bond] for bond in bonds if bond in self._names} if self._names else {}
        return aliased, [*bonds, *(name for own in aliased.values() for name in own)] if aliased else bonds


def _winner(rivals: _Rivals, places: Mapping[tuple[str, date], Place]) -> Quote:
    def later(one: str, other: str) -> str:
        return one if places[one, rivals[one].day].follows(places[other, rivals[other].day]) else other

    return rivals[reduce(later, rivals)]
