"""The log with only the events that were public at the end of a day."""

from collections.abc import Collection, Iterable
from datetime import date
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, TypeVar

from ...events.models import Event
from ...events.records.aliases import Aliases
from ...store.log import Family
from ..view import LogView

if TYPE_CHECKING:
    from ...store.prices.by_bond import BondPrices

_E = TypeVar("_E", bound=Event)


class PublicView(LogView):
    """Replayed past its day, it shows what will happen if no news comes. Ask it for no price after that day.

    Its names are resolved before the later events are left out, so that each bond is called as in the whole log.
    """

    def __init__(self, base: LogView, day: date) -> None:
        super().__init__(base.store, base.position)
        self._base = base
        self._day = day
        self._families = lru_cache(maxsize=4)(self._family)

    def aliases(self, names: Collection[str]) -> Aliases:
        return self._base.aliases(names)

    def stated_events(self) -> list[Event]:
        return self._events

    def stated_events_of_type(self, kind: type[_E]) -> list[_E]:
        return self._public(self._base.events_of_type(kind))

    def stated_family(self, bonds: Iterable[str], tickers: Iterable[str] = ()) -> Family | None:
        return self._families(frozenset(bonds), frozenset(tickers))

    @cached_property
    def prices(self) -> "BondPrices":
        return self._base.prices

    @cached_property
    def _events(self) -> list[Event]:
        return self._public(self._base.events())

    def _family(self, bonds: frozenset[str], tickers: frozenset[str]) -> Family | None:
        family = self._base.family(bonds, tickers)
        return family and family._replace(events=self._public(family.events))

    def _public(self, events: Iterable[_E]) -> list[_E]:
        return [event for event in events if event.public <= self._day]
