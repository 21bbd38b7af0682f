"""Every bond's facts, kept up to date from one rebalance to the next at the cost of what changed."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from ...events.models import Event, MarketClassified, RatingChanged
from ..calendar.months import Month
from .facts import SIMPLE_EFFECTS, Facts
from .folding import Folder
from .index_rating import Scale
from .ledger import Ledger
from .timetable import Cutoffs, Timetable, is_whole_offer


def _undoes_obligor_ratings(facts: Facts, event: Event) -> bool:
    """Whether this may be an agency's first rating of the bond itself, which takes its obligor's out of its history."""
    return type(event) is RatingChanged and (event.agency not in facts.rated_itself or bool(facts.registrations))


class Market:
    """The market as an index's latest rebalance saw it.

    A simple event that follows all that a bond has applied is applied on top. Any other, such as late news, a
    rename or a country's rating, has the bonds that it can reach folded again from nothing.
    """

    def __init__(self, ledger: Ledger, timetable: Timetable, scale: Scale) -> None:
        self.ledger = ledger
        self.scale = scale
        self.facts: dict[str, Facts] = {}
        #: Retired bonds. They pass over their ticker's ratings and defaults, and catch up if anything else names them.
        self.retired: set[str] = set()
        #: What the latest rebalance saw, and the one before it.
        self.latest: Cutoffs | None = None
        self.previous: Cutoffs | None = None
        self.arrivals: dict[Month, list[int]] = defaultdict(list)
        months: dict[tuple[type[Event], date, date | None, bool], Month] = {}
        for place, event in enumerate(ledger.events):
            timing = (type(event), event.effective, event.announced, is_whole_offer(event))
            if (month := months.get(timing)) is None:
                month = months[timing] = timetable.first_to_see(event)
            self.arrivals[month].append(place)

    def begin_after(self, month: Month, cutoffs: Cutoffs, scale: Scale) -> None:
        """Makes this the market that a rebalance saw, with each bond folded once."""
        self.scale, self.latest = scale, cutoffs
        self.arrivals = defaultdict(list, {later: places for later, places in self.arrivals.items() if later > month})
        folded = map(self.folder(cutoffs).facts, list(self.ledger.of_bond))
        self.facts = {facts.bond: facts for facts in folded if facts}

    def advance(self, month: Month, cutoffs: Cutoffs, scale: Scale) -> set[str]:
        """Takes in the events that a rebalance is the first to see, and returns the bonds that they touched."""
        touched: set[str] = set()
        stale: set[str] = set() if scale is self.scale else set(self.facts)
        self.scale, self.previous, self.latest = scale, self.latest, cutoffs
        events, known, retired = self.ledger.events, self.facts, self.retired
        obligors = self.ledger.rates_obligors
        for place in self.arrivals.pop(month, ()):
            event = events[place]
            if bond := getattr(event, "bond", None):
                facts, effect = known.get(bond), SIMPLE_EFFECTS.get(type(event))
                if (
                    facts is None
                    or effect is None
                    or place < facts.last_place
                    or bond in retired
                    or (obligors and _undoes_obligor_ratings(facts, event))
                ):
                    stale.add(bond)
                else:
                    effect(facts, event)
                    facts.last_place = place
                    touched.add(bond)
            elif ticker := getattr(event, "ticker", None):
                self._apply_to_ticker(ticker, place, touched, stale)
            elif type(event) is RatingChanged:
                rated = (bond for bond in self.ledger.reached_by(event) if bond in known)
                stale.update(bond for bond in rated if bond not in retired or bond in self.ledger.exchanged)
        stale |= self.ledger.ancestors(touched | stale)
        folder = self.folder(cutoffs)
        for bond in stale:
            if facts := folder.facts(bond):
                self.facts[bond] = facts
                touched.add(bond)
        self.retired -= stale
        return touched

    def folder(self, view: Cutoffs) -> Folder:
        """Gives facts in any view, such as a day between two rebalances."""
        return Folder(self.ledger, self.scale, view)

    def combined_amount(self, facts: Facts, day: date) -> Decimal | None:
        """A bond's amount with that of every live line that names it as its twin."""
        amount = facts.amount
        for bond in self.ledger.twin_lines.get(facts.bond, ()):
            line = self.facts.get(bond)
            if amount is not None and line and line.terms.twin == facts.bond and not line.retired_by(day):
                amount += line.amount or 0
        return amount

    def classifications(self, country: str, view: Cutoffs) -> list[MarketClassified]:
        """Those of a country that a view sees, the latest first."""
        events = (self.ledger.events[place] for place in reversed(self.ledger.of_country.get(country, [])))
        return [event for event in events if type(event) is MarketClassified and view.sees(event)]

    def reclassified(self, month: Month) -> set[str]:
        """The live bonds of each country whose classification a coming rebalance is the first to see."""
        events = (self.ledger.events[place] for place in self.arrivals.get(month, ()))
        if not (countries := {event.country for event in events if type(event) is MarketClassified}):
            return set()
        return {bond for bond, facts in self.facts.items() if facts.terms.country in countries} - self.retired

    def news_by(self, close: Cutoffs, next_rebalance: Month) -> set[str]:
        """The bonds that news may have reached after the cut-off, which the next rebalance is the first to see."""
        bonds: set[str] = set()
        for place in self.arrivals.get(next_rebalance, ()):
            event = self.ledger.events[place]
            if event.effective > close.horizon:
                break
            if (type(event) in SIMPLE_EFFECTS or is_whole_offer(event)) and close.sees(event):
                bonds.update(self.ledger.reached_by(event))
        return bonds

    def _apply_to_ticker(self, ticker: str, place: int, touched: set[str], stale: set[str]) -> None:
        event = self.ledger.events[place]
        effect = SIMPLE_EFFECTS.get(type(event))
        if effect is None:
            stale.update(self.ledger.reach(ticker))
            return
        for bond in self.ledger.reach(ticker):
            facts = self.facts.get(bond)
            if facts is None or (bond in self.retired and bond not in self.ledger.exchanged):
                continue
            if place < facts.last_place or facts.took_ratings_on(event.effective):
                stale.add(bond)
            elif facts.ticker == ticker:
                effect(facts, event)
                facts.last_place = place
                touched.add(bond)
