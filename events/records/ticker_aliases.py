"""Which tickers mean one issuer. This holds over all of history, whatever the day of the event that says so."""

from collections.abc import Iterable
from typing import TypeVar

from ..models import Event, TickerAliased, TickerChanged
from .aliases import with_fields

_E = TypeVar("_E", bound=Event)


class TickerAliases:
    """The issuers that the `ticker_aliased` among some standing events, given in log order, make of several names.

    An alias brings its own aliases along, and takes the name that its `ticker` goes by. Stated the other way round, a
    pair swaps names.
    """

    def __init__(self, events: Iterable[Event]) -> None:
        self._tickers: dict[str, str] = {}
        self._names: dict[str, set[str]] = {}
        for event in events:
            if type(event) is TickerAliased:
                self._join(event.ticker, event.alias)

    def __bool__(self) -> bool:
        return bool(self._tickers)

    def ticker(self, name: str) -> str:
        """The name that answers use."""
        return self._tickers.get(name, name)

    def names(self, tickers: Iterable[str]) -> set[str]:
        """Every name that events may give these tickers."""
        return {name for each in tickers for name in self._names.get(self.ticker(each), (each,))}

    def resolved(self, events: list[_E]) -> list[_E]:
        """The events, with each issuer under its one name, less those that then say nothing."""
        return list(filter(None, map(self.renamed, events))) if self else events

    def renamed(self, event: _E) -> _E | None:
        """None for an alias itself, and for a change of ticker from one name of an issuer to another."""
        if type(event) is TickerAliased:
            return None
        stated = {field: name for field in ("ticker", "new_ticker") if (name := getattr(event, field, None))}
        changes = {field: self._tickers[name] for field, name in stated.items() if self.ticker(name) != name}
        if not changes:
            return event
        event = with_fields(event, changes)
        return None if isinstance(event, TickerChanged) and event.ticker == event.new_ticker else event

    def _join(self, ticker: str, alias: str) -> None:
        name = ticker if self.ticker(ticker) == alias else self.ticker(ticker)
        joined = self.names([ticker, alias])
        self._tickers.update(dict.fromkeys(joined, name))
        self._names[name] = joined
