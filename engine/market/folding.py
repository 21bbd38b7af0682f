"""Works out one bond's facts from nothing: its own events, and those of each ticker and country while it had them."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date

from ...events.codes.ratings import AGENCY_NAMES
from ...events.models import Exchanged, Funged, Issued, RatingChanged, TermsChanged, TermsEvent, TickerChanged
from ...events.models.terms import Terms
from .facts import EFFECTS, Facts, covers, drop_country_ratings, exchange_away, exchange_for, rate, replace_ratings
from .index_rating import Scale
from .ledger import Ledger
from .timetable import Cutoffs


def _debt_type(event: object) -> str | None:
    return event.ranks_as() if isinstance(event, TermsEvent) else getattr(event, "debt_type", None)


def _rated_as(terms: Terms) -> tuple[str, str] | None:
    """What settles which of a country's ratings are a bond's."""
    return (terms.country, terms.currency) if terms.sector == "sovereign" else None


class Folder:
    """Folds the events that one view sees. This is the definition of a bond's facts; all else is a shortcut to it."""

    def __init__(self, ledger: Ledger, scale: Scale, view: Cutoffs) -> None:
        self._ledger = ledger
        self._events = ledger.events
        self._scale = scale
        self._view = view
        self._horizon = ledger.first_after(view.horizon)

    def facts(self, bond: str, before: int | None = None) -> Facts | None:
        """The bond's facts from the events before a place (all, by default); None if its issue is not among them."""
        end = len(self._events) if before is None else before
        own = self._own(bond, end)
        issue = next((place for place in own if isinstance(self._events[place], Issued)), None)
        if issue is None:
            return None
        facts = Facts(bond, self._scale, self._events[issue], conventions=self._ledger.conventions)
        if self._ledger.rates_obligors:
            # Later ratings count too: a bond first rated below its obligor, some days after its issue, has not fallen.
            events = (self._events[place] for place in self._own(bond, len(self._events)))
            facts.rated_itself = frozenset(event.agency for event in events if type(event) is RatingChanged)
        self._before_issue(facts, [place for place in own if place < issue], issue)
        self.apply(facts, issue)
        for place in own:
            if facts.ticker in self._ledger.of_ticker or facts.terms.sector == "sovereign":
                self._follow_ticker(facts, place)
            if place > facts.last_place:
                self.apply(facts, place)
        self._follow_ticker(facts, end)
        if earlier := self._ledger.earlier_grades.get(bond):
            facts.grades = earlier[1] | {day: score for day, score in facts.grades.items() if day > earlier[0]}
        return facts

    def _own(self, bond: str, end: int) -> list[int]:
        """A bond's seen events before a place. Past the horizon, only those that are seen ahead need a look."""
        horizon = min(self._horizon, end)
        own = self._seen(self._ledger.of_bond.get(bond, []), 0, horizon)
        return [*own, *self._seen(self._ledger.seen_ahead.get(bond, []), horizon, end)]

    def _seen(self, places: list[int], start: int, end: int) -> Iterator[int]:
        """Those of some places, from `start` and before `end`, whose events the view sees."""
        events, sees = self._events, self._view.sees
        for position in range(bisect_left(places, start), bisect_left(places, end)):
            if sees(events[places[position]]):
                yield places[position]

    def _before_issue(self, facts: Facts, own: list[int], issue: int) -> None:
        """A bond is often rated before it settles. The latest statement wins, whether on the bond or its ticker."""
        stated = [_debt_type(self._events[place]) for place in (*own, issue)]
        starting = self._starting_ratings(facts.ticker, next(filter(None, reversed(stated)), "senior"), issue)
        for place in sorted([*own, *starting]):
            if isinstance(event := self._events[place], RatingChanged):
                rate(facts, event)
            elif not isinstance(event, TickerChanged):
                self.apply(facts, place)

    def _follow_ticker(self, facts: Facts, end: int) -> None:
        """Applies the events of the bond's ticker up to a place, following the bond through renames."""
        ticker = None
        while ticker != facts.ticker:
            ticker = facts.ticker
            for place in self._seen(self._ledger.of_ticker.get(ticker, []), facts.last_place + 1, end):
                if place > facts.last_place:
                    self._follow_country(facts, place)
                    self.apply(facts, place)
                if facts.ticker != ticker:
                    break
        self._follow_country(facts, end)

    def _follow_country(self, facts: Facts, end: int) -> None:
        """Applies the ratings of a sovereign bond's country up to a place."""
        if facts.terms.sector == "sovereign" and (places := self._ledger.country_ratings.get(facts.terms.country)):
            for place in self._seen(places, facts.last_place + 1, end):
                self.apply(facts, place)

    def apply(self, facts: Facts, place: int) -> None:
        """Every event reaches a bond through here, so a subclass can follow the fold."""
        event, terms = self._events[place], facts.terms
        facts.last_place = place
        if effect := EFFECTS.get(type(event)):
            effect(facts, event)
            if type(event) is Issued:
                self._take_terms(facts, place)
        elif isinstance(event, TickerChanged):
            self._change_ticker(facts, self._ledger.peers(place))
        elif isinstance(event, Funged):
            self._funge(facts, place)
        elif isinstance(event, Exchanged) and event.bond != event.new_bond:
            self._exchange(facts, place)
        restated = facts.terms is not terms and self._ledger.country_ratings and event.effective >= facts.issued
        if restated and (event is facts.issue or _rated_as(terms) != _rated_as(facts.terms)):
            self._take_country_ratings(facts, event.effective, place)

    def _take_country_ratings(self, facts: Facts, day: date, before: int) -> None:
        """A bond that comes under a country's ratings takes each agency's latest, unless it has a later one."""
        drop_country_ratings(facts, day)
        if facts.terms.sector != "sovereign":
            return
        places = self._seen(self._ledger.country_ratings.get(facts.terms.country, []), 0, before)
        latest = {self._events[n].agency: n for n in places if covers(self._events[n], facts.terms, day)}
        held = {rating.agency: self._ledger.place_of(rating) for rating in facts.ratings}
        for agency, place in latest.items():
            if place > held.get(agency, -1):
                rate(facts, self._events[place], day)

    def _change_ticker(self, facts: Facts, day: range) -> None:
        """A day's ticker changes happen at once, so that their order in the log cannot chain one onto another."""
        statements = (self._ledger.of_bond[facts.bond], self._ledger.of_ticker.get(facts.ticker, []))
        latest = self._events[max(place for places in statements for place in self._seen(places, day.start, day.stop))]
        facts.ticker, facts.ticker_by, facts.last_place = latest.new_ticker, latest, day.stop - 1
        self._take_terms(facts, day.start)
        if latest.takes_ratings:
            self._take_ratings(facts, latest.effective, day.start)

    def _take_terms(self, facts: Facts, before: int) -> None:
        """The terms stated for a whole ticker hold for a bond that comes to it, whatever the bond had."""
        for place in self._seen(self._ledger.issuer_terms.get(facts.ticker, []), 0, before):
            EFFECTS[TermsChanged](facts, self._events[place])

    def _take_ratings(self, facts: Facts, day: date, before: int) -> None:
        """A ticker_debt that has no rating by the end of the day has none to give, and the bond keeps its own."""
        subject = facts.ticker, facts.terms.debt_type
        places = self._starting_ratings(*subject, before)
        if places or self._rated_under(subject[0], self._ledger.first_after(day), subject[1])[0]:
            replace_ratings(facts, [self._events[place] for place in sorted(places)], day)

    def _exchange(self, facts: Facts, place: int) -> None:
        event: Exchanged = self._events[place]
        if event.bond == facts.bond:
            exchange_away(facts, event)
        elif (old := self.facts(event.bond, before=place)) and not old.exchange and not old.funge:
            exchange_for(facts, old, event)

    def _funge(self, facts: Facts, place: int) -> None:
        event: Funged = self._events[place]
        counted, parent = self._funges(event.bond, place + 1).get(event.bond, (None, None))
        if counted is event and event.bond == facts.bond:
            facts.funge = event
            facts.note_retirement()
        elif counted is event and parent == facts.bond and facts.amount is not None:
            tranche = self.facts(event.bond, before=place)
            if tranche and tranche.amount:
                facts.amount, facts.amount_by = facts.amount + tranche.amount, event

    def _funges(self, tranche: str, before: int) -> dict[str, tuple[Funged, str]]:
        """The funge that counts for a tranche and for each of its ancestors, with the bond that took the amount.

        The amount passes over a parent that is already funged. A second funge is void, as is one that closes a ring.
        """
        funges: dict[str, tuple[Funged, str]] = {}
        for place in self._seen(self._ledger.funges_from(tranche), 0, before):
            event, parent = self._events[place], self._events[place].parent
            while parent in funges:
                parent = funges[parent][1]
            if event.bond not in funges and parent != event.bond and self._is_known(event.bond):
                funges[event.bond] = event, parent
        return funges

    def _is_known(self, bond: str) -> bool:
        own = self._seen(self._ledger.of_bond[bond], 0, len(self._events))
        return any(isinstance(self._events[place], Issued) for place in own)

    def heir(self, tranche: str) -> tuple[str, list[Funged]]:
        """The bond that holds a tranche's amount in the end, and the funges that took it there."""
        funges, bond, path = self._funges(tranche, len(self._events)), tranche, []
        while bond in funges:
            event, bond = funges[bond]
            path.append(event)
        return bond, path

    def ticker_ratings(self, facts: Facts, day: date) -> list[RatingChanged]:
        """The latest ratings of a bond's ticker_debt at the end of a day, which need not be the bond's own."""
        places = self._starting_ratings(facts.ticker, facts.terms.debt_type, self._ledger.first_after(day))
        return [self._events[place] for place in sorted(places)]

    def _starting_ratings(self, ticker: str, debt_type: str, before: int) -> list[int]:
        """The places of a ticker_debt's latest ratings, which a rename brings along unless it finds some there."""
        if not self._ledger.rates_tickers:
            return []
        latest: dict[str, int] = {}
        names = [(ticker, before)]
        while names:
            own, earlier_names = self._rated_under(*names.pop(), debt_type)
            latest = own | latest
            names = (names if not own else []) + earlier_names[::-1]
        return list(latest.values())

    def _rated_under(self, ticker: str, before: int, debt_type: str) -> tuple[dict[str, int], list[tuple[str, int]]]:
        """The ratings given under a name since it was last given up, and the renames into it before the first."""
        own: dict[str, int] = {}
        since, first = 0, before
        places = self._ledger.of_ticker.get(ticker, [])
        for place in reversed(places[: bisect_left(places, before)]):
            event = self._events[place]
            if isinstance(event, TickerChanged) and self._view.sees(event):
                since = self._ledger.peers(place).start
                break
            if self._rates(event, debt_type):
                own.setdefault(event.agency, place)
                first = place
                if len(own) == len(AGENCY_NAMES.keys() | self._scale.places):
                    return own, []
        renames = []
        for place in self._seen(self._ledger.renames_into.get(ticker, []), since, first):
            day, old = self._ledger.peers(place), self._events[place].ticker
            if place == max(self._seen(self._ledger.of_ticker[old], day.start, day.stop)):
                renames.append((day.start, old))
        return own, [(old, day) for day, old in sorted(renames)]

    def _rates(self, event: object, debt_type: str) -> bool:
        return (
            isinstance(event, RatingChanged)
            and (event.debt_type or "senior") == debt_type
            and (event.agency in AGENCY_NAMES or event.agency in self._scale.places)
            and self._view.sees(event)
        )
