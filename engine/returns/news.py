"""What is known of a bond on any day, folded again only when there is news of it."""

from bisect import bisect_right
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...events.models import AmountChanged, Called, Exchanged, Funged, Issued, TickerChanged
from ..bonds.accrual import Coupons, coupons
from ..market.facts import Facts
from ..market.folding import Folder
from ..market.index_rating import Scale
from ..market.ledger import Ledger
from ..market.timetable import Cutoffs

_PAR = Decimal(100)
_ENDS = ("maturity", "prerefunded_date")


class Repayment(NamedTuple):
    """A fall in a bond's amount, by a `share` of what was outstanding. `place` is its event's in the ledger."""

    place: int
    day: date
    reason: str
    share: float
    price: float


class Known(NamedTuple):
    """A bond as one day knows it. `priced_as` is the bond itself or the one that it is funged into or registered as."""

    facts: Facts
    coupons: Coupons
    accrues: bool
    priced_as: str
    repayments: tuple[Repayment, ...]
    #: The day of a full redemption that has taken effect, and its price: None for the last price.
    redeemed: tuple[date, Decimal | None] | None


class News:
    """The days that bring news of one bond, and what is known between them."""

    def __init__(self, bond: str, ledger: Ledger, scale: Scale) -> None:
        self._bond, self._ledger, self._scale = bond, ledger, scale
        bonds = {bond, *ledger.ancestors([bond])}
        own = [ledger.events[place] for name in bonds for place in ledger.of_bond.get(name, ())]
        tickers = {event.ticker for event in own if isinstance(event, Issued)}
        tickers |= {event.new_ticker for event in own if isinstance(event, TickerChanged)}
        events = own + [ledger.events[place] for name in _renamed(tickers, ledger) for place in ledger.of_ticker[name]]
        countries = set().union(*map(ledger.countries_of, bonds)) if ledger.country_ratings else ()
        events += [ledger.events[place] for name in countries for place in ledger.country_ratings.get(name, ())]
        maturities = {day for event in own for term in _ENDS if (day := getattr(event, term, None))}
        self._public = sorted({event.public for event in events})
        self._effective = sorted({event.effective for event in events} | maturities)
        self._known: dict[tuple[int, int], Known | None] = {}

    def edition(self, day: date, through: date) -> tuple[int, int]:
        """Equal for two days with no news between them."""
        return bisect_right(self._public, day), bisect_right(self._effective, through)

    def known(self, day: date, through: date) -> Known | None:
        """From what is public on `day` and effective by `through`. None if the bond's issue is not."""
        edition = self.edition(day, through)
        if edition not in self._known:
            self._known[edition] = self._fold(Cutoffs.on(day, through))
        return self._known[edition]

    def _fold(self, view: Cutoffs) -> Known | None:
        folder = Folder(self._ledger, self._scale, view)
        facts = folder.facts(self._bond)
        if facts is None:
            return None
        # A tranche that is funged, or a line that is registered, is one bond with its successor and shares its fate.
        line, repayments = {self._bond: facts}, self._repayments(self._bond, folder, view)
        heir = facts
        while (step := _successor(heir, folder, view.horizon)) and step[1].bond not in line:
            since, heir = step
            line[heir.bond] = heir
            repayments = [each for each in repayments if each.day < since]
            repayments += [each for each in self._repayments(heir.bond, folder, view) if each.day >= since]
        paying, accrues = coupons(facts.terms, facts.issued, facts.steps), facts.accrues and heir.accrues
        return Known(facts, paying, accrues, heir.bond, tuple(repayments), _redemption(heir, view.horizon))

    def _repayments(self, bond: str, folder: Folder, view: Cutoffs) -> list[Repayment]:
        repayments = []
        for place in self._ledger.of_bond[bond]:
            event = self._ledger.events[place]
            if isinstance(event, AmountChanged) and event.amount and event.reason and view.sees(event):
                before = None if event.reason in ("tap", "pik") else folder.facts(bond, before=place)
                if before and before.amount and event.amount < before.amount:
                    share, price = 1 - event.amount / before.amount, _PAR if event.price is None else event.price
                    repayments.append(Repayment(place, event.effective, event.reason, float(share), float(price)))
        return repayments


def _successor(facts: Facts, folder: Folder, through: date) -> tuple[date, Facts] | None:
    """The known bond that this one has become, and the day on which it did."""
    match facts.retirement:
        case (day, Funged()) if day <= through:
            heir = folder.facts(folder.heir(facts.bond)[0])
        case (day, Exchanged(reason="registration", new_bond=new_bond)) if day <= through:
            heir = folder.facts(new_bond)
        case _:
            return None
    return (day, heir) if heir else None


def _redemption(facts: Facts, through: date) -> tuple[date, Decimal | None] | None:
    if facts.retirement is None or facts.retirement[0] > through:
        return None
    day, event = facts.retirement
    match event:
        case Funged() | Exchanged(reason="registration"):
            return None
        case Exchanged():
            return day, None
        case Called():
            return day, event.price
    # A bond in default does not repay par merely because it falls due.
    return day, _PAR if facts.accrues else None


def _renamed(tickers: set[str], ledger: Ledger) -> set[str]:
    """Those that have events, among some tickers and all that they were ever renamed to."""
    found: set[str] = set()
    while tickers := (tickers - found) & ledger.of_ticker.keys():
        found |= tickers
        events = [ledger.events[place] for name in tickers for place in ledger.of_ticker[name]]
        tickers = {event.new_ticker for event in events if isinstance(event, TickerChanged)}
    return found
