"""The standing events in their one total order, indexed by bond, by ticker and by country.

An event is known by its *place* in that order: by effective day, then by rank within the day, then by log order.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property
from operator import attrgetter
from typing import Any

from ...events.models import (
    AmountChanged,
    Called,
    Event,
    Exchanged,
    Funged,
    Issued,
    RatingChanged,
    ScheduleChanged,
    TermsChanged,
    TermsEvent,
    TickerChanged,
)
from ...events.models.terms import Terms
from ...events.records.countries import country_of, makes_sovereign
from .timetable import SEEN_AHEAD

# Terms come before the rest, so that a ticker's rating never races a change of debt type on the same day.
_RANKS: dict[type[Event], int] = {Issued: 0, TickerChanged: 1, Funged: 2, Exchanged: 2, TermsChanged: 3}
_LAST_RANK = 4


def _turn(event: Event) -> int:
    return event.effective.toordinal() * (_LAST_RANK + 1) + _RANKS.get(type(event), _LAST_RANK)


def _redeem_at_nothing(events: list[Any]) -> dict[int, Event]:
    """Reads each amount that falls to nothing as a redemption, unless a later statement of its day gives another."""
    places = [place for place, event in enumerate(events) if type(event) is AmountChanged]
    last_of_day = {(events[place].bond, events[place].effective): place for place in places}
    stated = {place: events[place] for place in last_of_day.values() if not events[place].amount}
    for place, event in stated.items():
        events[place] = _redemption(event)
    return stated


def _redemption(event: AmountChanged) -> Called:
    repaid_at_par = event.price is None and event.reason in ("sink", "partial_call")
    return Called(
        id=event.id,
        effective=event.effective,
        announced=event.announced,
        bond=event.bond,
        price=Decimal(100) if repaid_at_par else event.price,
        reason="tender" if event.reason == "tender" else "call" if event.reason == "partial_call" else "extinguished",
    )


class Ledger:
    """Built from events in log order. The lists in its indexes hold places, ascending."""

    def __init__(self, events: Iterable[Event], *, nothing_left_redeems: bool = True, conventions: bool = True) -> None:
        #: Whether sovereign bonds take their markets' conventions.
        self.conventions = conventions
        # Any: the indexes below settle each event's type, so the hot paths do not ask again.
        self.events: list[Any] = sorted(events, key=_turn)
        #: The events that are read as others, as they were stated, by place.
        self.stated = _redeem_at_nothing(self.events) if nothing_left_redeems else {}
        self.of_bond: dict[str, list[int]] = defaultdict(list)
        self.seen_ahead: dict[str, list[int]] = defaultdict(list)
        self.of_ticker: dict[str, list[int]] = defaultdict(list)
        #: The events that name a country alone, and the ratings among them.
        self.of_country: dict[str, list[int]] = defaultdict(list)
        self.country_ratings: dict[str, list[int]] = defaultdict(list)
        self.renames_into: dict[str, list[int]] = defaultdict(list)
        self.issuer_terms: dict[str, list[int]] = defaultdict(list)
        self.twins: dict[str, set[str]] = defaultdict(set)
        self.twin_lines: dict[str, set[str]] = defaultdict(set)
        self.schedule_changes: list[ScheduleChanged] = []
        #: The bonds that others are exchanged for, and those that are exchanged.
        self.new_bonds: set[str] = set()
        self.exchanged: set[str] = set()
        #: For the bonds whose superseded ratings up to a day are left out: that day, and their grades up to it.
        self.earlier_grades: dict[str, tuple[date, dict[date, int | None]]] = {}
        self.rates_tickers = False
        self.rates_obligors = False
        self._bonds_named: dict[str, set[str]] = defaultdict(set)
        self._parents: dict[str, set[str]] = defaultdict(set)
        self._funges: dict[str, list[int]] = defaultdict(list)
        self._reach: dict[str, list[str]] = {}
        for place, event in enumerate(self.events):
            if bond := getattr(event, "bond", None):
                self.of_bond[bond].append(place)
                if type(event) in SEEN_AHEAD:
                    self.seen_ahead[bond].append(place)
            elif ticker := getattr(event, "ticker", None):
                self.of_ticker[ticker].append(place)
                if type(event) is RatingChanged:
                    self.rates_tickers = True
                    self.rates_obligors |= event.applies_to is not None
            elif isinstance(event, ScheduleChanged):
                self.schedule_changes.append(event)
            elif country := country_of(event):
                self.of_country[country].append(place)
                if type(event) is RatingChanged:
                    self.country_ratings[country].append(place)
            if type(event) in _RANKS:
                self._link(place, event)
        self._file_funges()

    def _link(self, place: int, event: Event) -> None:
        if isinstance(event, TermsEvent) and event.twin:
            self.twins[event.bond].add(event.twin)
            self.twin_lines[event.twin].add(event.bond)
        match event:
            case Issued():
                self._bonds_named[event.ticker].add(event.bond)
            case TickerChanged(bond=str(bond)):
                self._bonds_named[event.new_ticker].add(bond)
            case TickerChanged():
                self.renames_into[event.new_ticker].append(place)
            case TermsChanged(ticker=str(ticker)):
                self.issuer_terms[ticker].append(place)
            case Funged():
                self._parents[event.bond].add(event.parent)
                self._funges[event.bond].append(place)
            case Exchanged() if event.new_bond != event.bond:
                self._parents[event.bond].add(event.new_bond)
                self.of_bond[event.new_bond].append(place)
                self.new_bonds.add(event.new_bond)
                self.exchanged.add(event.bond)

    def _file_funges(self) -> None:
        """A funge is filed under every bond that its amount could end up in."""
        for tranche, places in self._funges.items():
            for parent in self.ancestors([tranche]) - {tranche}:
                self.of_bond[parent] += places
        for parent in self.ancestors(self._funges):
            self.of_bond[parent].sort()

    def ancestors(self, tranches: Iterable[str]) -> set[str]:
        """The bonds that these are funged into or exchanged for, those that they become in turn, and so on."""
        found: set[str] = set()
        waiting = [bond for bond in tranches if bond in self._parents]
        while waiting:
            fresh = self._parents.get(waiting.pop(), set()) - found
            found |= fresh
            waiting += fresh
        return found

    def funges_from(self, tranche: str) -> list[int]:
        """The places of a tranche's funges, and of its ancestors'."""
        return sorted(place for bond in {tranche, *self.ancestors([tranche])} for place in self._funges.get(bond, ()))

    def first_after(self, day: date) -> int:
        """The place of the first event that takes effect after a day."""
        return bisect_right(self.events, day, key=attrgetter("effective"))

    def place_of(self, event: Event) -> int:
        """The place of one of the ledger's events."""
        first = bisect_left(self.events, _turn(event), key=_turn)
        return next(place for place in range(first, len(self.events)) if self.events[place] is event)

    def peers(self, place: int) -> range:
        """The places of all events with the same day and rank as this one."""
        turn = _turn(self.events[place])
        return range(bisect_left(self.events, turn, hi=place, key=_turn), bisect_left(self.events, turn + 1, key=_turn))

    def reach(self, ticker: str) -> list[str]:
        """Every bond that an event on this ticker could ever bear on: those of all tickers joined to it by renames."""
        if ticker not in self._reach:
            joined, waiting = {ticker}, [ticker]
            while waiting:
                fresh = self._renamed_with(waiting.pop()) - joined
                joined |= fresh
                waiting += fresh
            bonds = sorted({bond for name in joined for bond in self._bonds_named.get(name, ())})
            self._reach.update(dict.fromkeys(joined, bonds))
        return self._reach[ticker]

    def reached_by(self, event: Any) -> list[str]:
        """Every bond that an event on a bond, a ticker or a country could ever bear on directly."""
        if country := country_of(event):
            return self._sovereigns.get(country, [])
        return [event.bond] if event.bond else self.reach(event.ticker)

    def countries_of(self, bond: str) -> set[str]:
        """The countries whose sovereign bond this may ever be."""
        return self._countries.get(bond, set())

    @cached_property
    def _countries(self) -> dict[str, set[str]]:
        stated: dict[str, list[TermsEvent]] = defaultdict(list)
        for event in self.events:
            if isinstance(event, TermsEvent):
                for bond in [event.bond] if event.bond else self.reach(getattr(event, "ticker", "")):
                    stated[bond].append(event)
        return {
            bond: {each.country or Terms().country for each in own if each.country or type(each) is Issued}
            for bond, own in stated.items()
            if any(map(makes_sovereign, own))
        }

    @cached_property
    def _sovereigns(self) -> dict[str, list[str]]:
        bonds = defaultdict(list)
        for bond, countries in self._countries.items():
            for country in countries:
                bonds[country].append(bond)
        return bonds

    def _renamed_with(self, ticker: str) -> set[str]:
        own = (self.events[place] for place in self.of_ticker.get(ticker, ()))
        earlier_names = {self.events[place].ticker for place in self.renames_into.get(ticker, ())}
        return earlier_names | {event.new_ticker for event in own if isinstance(event, TickerChanged)}
