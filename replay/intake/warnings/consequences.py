"""Finds events that leave something as it was which their sender may have meant to change."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain

from ....engine.market.facts import Facts
from ....events.batches.spool import Spool
from ....events.codes.ratings import SCORES, agency_name
from ....events.models import AmountChanged, Event, TermsChanged, TickerAliased, TickerChanged
from ....events.records.aliases import Aliases, claims_in, spellings
from ....events.records.ticker_aliases import TickerAliases
from ...bonds import Bonds
from ...membership.families import is_replayed, names_in
from ...view import LogView
from .findings import JOINING, SUBJECTS, Arrival, Finding, names_under

_AMOUNT = "An amount is not converted. State the new one as the event's `amount`."
_RATINGS = (
    "A bond that moves keeps its ratings. To give it the new ticker's, state takes_ratings on the ticker_changed."
)


class _History(Bonds):
    """Some families' bonds, with the names in the new files resolved too."""

    def __init__(self, events: list[Event], tickers: TickerAliases) -> None:
        self.aliases = Aliases(claims_in(events))
        self.tickers = tickers
        super().__init__(self.aliases.resolved(tickers.resolved(events)))


class Consequences:
    """Reads only the families of the bonds that change currency or ticker."""

    def __init__(self, arrivals: Sequence[Arrival], corrected: set[str], view: LogView) -> None:
        self._arrivals, self._corrected, self._view = arrivals, corrected, view
        self._currencies = {arrival: self._currency_changes(arrival) for arrival in arrivals}
        self._moves = {arrival: self._ticker_changes(arrival) for arrival in arrivals}
        doubted = (event for each in arrivals for _, event in (*self._currencies[each], *self._moves[each]))
        self._bonds, self._tickers = names_in(doubted)

    def unstated(self, arrival: Arrival) -> Iterator[Finding]:
        for line, change in self._currencies[arrival]:
            if seen := self._unconverted(change):
                yield Finding(line, seen, _AMOUNT)
        for line, move in self._moves[arrival]:
            if (meant := self._history.tickers.renamed(move)) and (seen := next(self._kept_ratings(meant), None)):
                yield Finding(line, seen, _RATINGS)

    def _currency_changes(self, arrival: Arrival) -> list[tuple[int, TermsChanged]]:
        changes = ((line, event) for line, event in arrival.of_type(TermsChanged) if event.id not in self._corrected)
        return [(line, event) for line, event in changes if event.currency and event.amount is None]

    def _ticker_changes(self, arrival: Arrival) -> list[tuple[int, TickerChanged]]:
        """The file's own, and those in the log that one of its ratings comes before."""
        moves = list(arrival.of_type(TickerChanged))
        earliest = arrival.first_ratings() if self._view.position else {}
        own = {(move.bond, move.ticker, move.effective) for _, move in moves}
        for move in self._stored_moves if earliest else ():
            rated = [earliest[name] for name in (move.new_ticker, move.ticker, move.bond) if name in earliest]
            if rated and min(rated)[0] <= move.effective and (move.bond, move.ticker, move.effective) not in own:
                moves.append((min(rated)[1], move))
        return [(line, move) for line, move in moves if not move.takes_ratings and move.id not in self._corrected]

    def _unconverted(self, change: TermsChanged) -> str | None:
        ledger, bond = self._history.ledger, self._history.aliases.bond(change.bond or "")
        day = [place for place in ledger.of_bond.get(bond, ()) if ledger.events[place].effective == change.effective]
        events = [ledger.events[place] for place in day]
        if any(isinstance(event, AmountChanged | TermsChanged) and event.amount is not None for event in events):
            return None
        first = next(place for place, event in zip(day, events, strict=True) if isinstance(event, TermsChanged))
        held = self._history.on().facts(bond, before=first)
        if not (held and held.amount) or held.terms.currency == change.currency:
            return None
        return f"{bond} goes from {held.terms.currency} {held.amount:,f} to {change.currency} {held.amount:,f}"

    def _kept_ratings(self, move: TickerChanged) -> Iterator[str]:
        history, day = self._history, move.effective
        for bond in [history.aliases.bond(move.bond)] if move.bond else history.ledger.reach(move.new_ticker):
            facts = history.on().facts(bond, before=history.ledger.first_after(day))
            if facts is None or facts.retired_by(day) or not _is_moved_by(facts, move):
                continue
            own = {rating.agency: rating.rating for rating in facts.ratings}
            for theirs in history.on().ticker_ratings(facts, day):
                kept = own.get(theirs.agency, "NR")
                if theirs.ticker != move.ticker and SCORES[theirs.rating] not in (None, SCORES[kept]):
                    agency = agency_name(theirs.agency)
                    yield f"{bond} moves on {day} with {agency} {kept} to {facts.ticker}, which has {theirs.rating}"

    @cached_property
    def _stored_moves(self) -> list[TickerChanged]:
        return self._view.stated_events_of_type(TickerChanged)

    @cached_property
    def _history(self) -> _History:
        view = self._view
        stored: list[Event] = []
        if view.position:
            issuers = {ticker for each in self._arrivals for bond, ticker in each.issues() if bond in self._bonds}
            stored = view.events_about(self._bonds, self._tickers | issuers)
        new: Iterable[Event] = (event for arrival in self._arrivals for event in arrival.batch.events)
        if any(isinstance(arrival.batch.events, Spool) for arrival in self._arrivals):
            family = self._family(stored)
            new = (event for arrival in self._arrivals for event in arrival.about(family))
        events = [event for event in (*stored, *filter(is_replayed, new)) if event.id not in self._corrected]
        return _History(events, TickerAliases([*view.stated_events_of_type(TickerAliased), *events]))

    def _family(self, stored: list[Event]) -> set[str]:
        """The names that some chain of events joins to the bonds and tickers in doubt."""
        joined_names = (names for arrival in self._arrivals for names in arrival.joined_names())
        groups: dict[str, list[tuple[str, ...]]] = defaultdict(list)
        for together in chain({names_under(event, SUBJECTS + JOINING) for event in stored}, joined_names):
            names = tuple(_spelled(together))
            for name in names:
                groups[name].append(names)
        family = _spelled(self._bonds | self._tickers)
        unseen = list(family)
        while unseen:
            joined = set(chain.from_iterable(groups.pop(unseen.pop(), ()))) - family
            family |= joined
            unseen += joined
        return family


def _spelled(names: Iterable[str]) -> set[str]:
    return {spelling for name in names for spelling in (name, *spellings(name))}


def _is_moved_by(facts: Facts, move: TickerChanged) -> bool:
    by = facts.ticker_by
    if not isinstance(by, TickerChanged) or by.takes_ratings:
        return False
    return (by.effective, by.ticker, by.new_ticker) == (move.effective, move.ticker, move.new_ticker)
