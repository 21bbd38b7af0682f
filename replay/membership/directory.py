"""Who is who in the log: every bond with its latest ticker and terms, to be found by any of its names."""

from collections import defaultdict
from datetime import date
from difflib import get_close_matches
from functools import cached_property

from ...engine.market.facts import Facts
from ...engine.market.folding import Folder
from ...engine.market.ledger import Ledger
from ...engine.market.timetable import Cutoffs
from ...events.errors import did_you_mean
from ...events.models import Issued, TermsChanged, TermsEvent, TickerChanged
from ...events.records.aliases import spellings
from ...events.wording import first_few
from ..bonds import EVERY_AGENCY
from ..view import LogView

#: How alike a mistyped word and a word of an issuer's name must be.
_NEARLY = 0.8
_MOST_SUGGESTED = 3


class _Naming(Folder):
    """Keeps every ticker, issuer's name and code that each bond has had."""

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(ledger, EVERY_AGENCY, Cutoffs.on(date.max, None))
        self.tickers: dict[str, set[str]] = defaultdict(set)
        self.issuers: dict[str, set[str]] = defaultdict(set)
        self.codes: dict[str, set[str]] = defaultdict(set)

    def apply(self, facts: Facts, place: int) -> None:
        super().apply(facts, place)
        self.tickers[facts.bond].update(filter(None, [facts.ticker]))
        self.issuers[facts.bond].update(filter(None, [facts.terms.issuer]))
        if isinstance(event := self._events[place], TermsEvent):
            self.codes[facts.bond].update(filter(None, (event.isin, event.cusip)))


class Directory:
    """Only the events that name a bond are read, so its facts here have no rating and no later amount."""

    def __init__(self, view: LogView) -> None:
        kinds = (Issued, TermsChanged, TickerChanged)
        pooled = view.ticker_aliases.resolved(view.cohorts.naming())
        self._ledger = Ledger([*(event for kind in kinds for event in view.events_of_type(kind)), *pooled])
        self._naming = _Naming(self._ledger)
        self._aliases = view.ticker_aliases

    def ever_under(self, ticker: str) -> list[str]:
        """Every bond that may have had a ticker."""
        return list(filter(self._naming.facts, self._ledger.reach(ticker)))

    def latest(self, bond: str) -> Facts | None:
        return self._naming.facts(bond)

    def every(self) -> list[Facts]:
        """By bond."""
        return [facts for facts, _, _ in self._names]

    def search(self, text: str) -> list[Facts]:
        """The bonds whose names hold every word of a text, in any case: whole names first, then beginnings."""
        whole, words = " ".join(text.casefold().split()), text.casefold().split()
        found = [
            (whole not in names, not any(name.startswith(whole) for name in names), facts.bond, facts)
            for facts, names, codes in self._names
            if words and all(word in codes or any(word in name for name in names) for word in words)
        ]
        return [match[-1] for match in sorted(found, key=lambda match: match[:-1])]

    def other_tickers(self, facts: Facts) -> list[str]:
        """The former tickers of a bond that was found, and the aliases of all that it has had."""
        return sorted(self._aliases.names(self._naming.tickers[facts.bond]) - {facts.ticker})

    def hint(self, typed: str) -> str:
        """Sentences, with a leading space, that offer bonds for a name that is no bond's; empty if none is near."""
        near = did_you_mean(typed, (facts.bond for facts, _, _ in self._names))
        found = self.search(typed) or self.search(" ".join(map(self._respelt, typed.casefold().split())))
        by_issuer = defaultdict(list)
        for facts in found:
            by_issuer[facts.ticker].append(facts)
        offers = [_offer(bonds) for bonds in by_issuer.values()]
        if len(found) <= _MOST_SUGGESTED and all(facts.bond in near for facts in found):
            return near
        return f"{near} By issuer, `find` has {first_few(offers, _MOST_SUGGESTED)}."

    def _respelt(self, word: str) -> str:
        return next(iter(get_close_matches(word, self._issuer_words, n=1, cutoff=_NEARLY)), word)

    @cached_property
    def _issuer_words(self) -> set[str]:
        names = self._aliases.names(set[str]().union(*self._naming.tickers.values()))
        return {word for name in names.union(*self._naming.issuers.values()) for word in name.casefold().split()}

    @cached_property
    def _names(self) -> list[tuple[Facts, set[str], set[str]]]:
        """Each bond, its names, and the ISINs and CUSIPs that they imply, which match only whole."""
        named = []
        for facts in filter(None, map(self._naming.facts, sorted(self._ledger.of_bond))):
            codes = {facts.bond, *self._naming.codes[facts.bond]}
            names = {*codes, facts.ticker, *self.other_tickers(facts), *self._naming.issuers[facts.bond]}
            implied = {spelling.casefold() for code in codes for spelling in spellings(code)}
            named.append((facts, {name.casefold() for name in names}, implied))
        return named


def _offer(bonds: list[Facts]) -> str:
    ticker, issuer = bonds[0].ticker, bonds[0].terms.issuer
    name = f"{issuer}, {ticker}" if issuer and issuer != ticker else ticker
    return f"{name} ({first_few([facts.bond for facts in bonds], _MOST_SUGGESTED)})"
