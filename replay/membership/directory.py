"""Who is who in the log: every bond with its latest ticker and terms, to be found by any of its names."""

from functools import cached_property

from ...engine.market.facts import Facts
from ...events.models import Issued, TermsChanged, TickerChanged
from ..bonds import Bonds
from ..view import LogView


class Directory:
    """Only the events that name a bond are read, so its facts here have no rating and no later amount."""

    def __init__(self, view: LogView) -> None:
        kinds = (Issued, TermsChanged, TickerChanged)
        self._bonds = Bonds(event for kind in kinds for event in view.events_of_type(kind))

    def ever_under(self, ticker: str) -> list[str]:
        """Every bond that may have had a ticker."""
        return list(filter(self._bonds.on().facts, self._bonds.ledger.reach(ticker)))

    def search(self, text: str) -> list[Facts]:
        """The bonds whose names hold every word of a text, in any case: whole names first, then beginnings."""
        whole, words = text.strip().casefold(), text.casefold().split()
        found = [
            (whole not in names, not any(name.startswith(whole) for name in names), facts.bond, facts)
            for facts, names in self._names
            if words and all(any(word in name for name in names) for word in words)
        ]
        return [match[-1] for match in sorted(found, key=lambda match: match[:-1])]

    @cached_property
    def _names(self) -> list[tuple[Facts, set[str]]]:
        return [(facts, _names_of(facts)) for facts in self._bonds.every()]


def _names_of(facts: Facts) -> set[str]:
    stated = (name for event in facts.terms_by for name in (event.issuer, event.isin, event.cusip))
    return {name.casefold() for name in (facts.bond, facts.ticker, facts.issue.ticker, *stated) if name}
