"""Chooses the bonds that can matter to a rulebook, so that its rules need not be run on the others.

The choice errs only towards keeping a bond: a run on the chosen events has the outcome of a run on them all.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...events.codes.ratings import SCORES
from ...events.models import CommitteeDecided, Event, Issued, RatingChanged, TermsChanged, TickerChanged
from ..market.index_rating import is_high_yield, is_investment_grade
from ..rulebook.rulebook import Rulebook

# An index rating is on one side of the line only if some agency's is, so a fall needs a symbol from each side.
_HIGH_YIELD, _INVESTMENT_GRADE = 1, 2
_BOTH = _HIGH_YIELD | _INVESTMENT_GRADE
_SIDES = {
    symbol: _HIGH_YIELD * is_high_yield(score) + _INVESTMENT_GRADE * is_investment_grade(score)
    for symbol, score in SCORES.items()
}
_LINKS = ("parent", "twin", "new_bond")

#: Whether it is a bond or a ticker, and what it is called.
_Name = tuple[str, str]


@dataclass(slots=True)
class _Family:
    bonds: list[str] = field(default_factory=list)
    tickers: list[str] = field(default_factory=list)


class _Survey:
    """What one pass over the events shows of each bond, whatever their days."""

    def __init__(self, events: Iterable[Any]) -> None:
        self.sides: dict[str, int] = defaultdict(int)
        self.ticker_sides: dict[str, int] = defaultdict(int)
        self.decided: set[str] = set()
        #: The bonds on either side of a funge, an exchange or a pair of twins.
        self.linked: set[str] = set()
        #: The bonds that may change ticker_debt, and the tickers that are renamed.
        self.moving: set[_Name] = set()
        self._issued: set[str] = set()
        self._ties: dict[_Name, list[_Name]] = defaultdict(list)
        sides = self.sides
        for event in events:
            if type(event) is not RatingChanged:
                self._note(event)
            elif event.bond:
                sides[event.bond] |= _SIDES[event.rating]
            elif event.ticker:
                self.ticker_sides[event.ticker] |= _SIDES[event.rating]

    def _note(self, event: Any) -> None:
        kind, bond = type(event), getattr(event, "bond", None)
        relatives = [name for link in _LINKS if (name := getattr(event, link, None))]
        names = [("bond", name) for name in (bond, *relatives) if name]
        names += [("ticker", name) for role in ("ticker", "new_ticker") if (name := getattr(event, role, None))]
        for name in names[1:]:
            self._ties[name].append(names[0])
            self._ties[names[0]].append(name)
        if relatives:
            self.linked.update([event.bond, *relatives])
        if kind in (TickerChanged, TermsChanged) or (kind is Issued and bond in self._issued):
            self.moving.add(names[0])
        if kind is Issued:
            self._issued.add(event.bond)
        elif kind is CommitteeDecided:
            self.decided.add(event.bond)

    def families(self) -> Iterable[_Family]:
        """Every family with an issue in it."""
        found: set[_Name] = set()
        for first in self._ties:
            family, waiting = _Family(), [first]
            while waiting:
                if (name := waiting.pop()) not in found:
                    found.add(name)
                    (family.bonds if name[0] == "bond" else family.tickers).append(name[1])
                    waiting += self._ties[name]
            if family.bonds:
                yield family

    def bonds_that_matter(self, family: _Family, rulebook: Rulebook) -> list[str]:
        """Those that may fall or be included and, if there are any, those that may follow them in or be read."""
        versions = rulebook.versions
        if any(rules.entry.fall == "not_needed" or rules.parts for rules in versions):
            return family.bonds
        of_tickers = _union(self.ticker_sides[ticker] for ticker in family.tickers)
        of_linked = _union(self.sides[bond] for bond in self.linked.intersection(family.bonds))
        sides = {b: self.sides[b] | of_tickers | (of_linked if b in self.linked else 0) for b in family.bonds}
        chosen = {bond for bond in family.bonds if sides[bond] == _BOTH or bond in self.decided}
        if not chosen:
            return []
        if any(rules.holding.by == "ticker_debt" for rules in versions) and self._has_moves(family):
            return family.bonds  # Whether a clock follows a move depends on every bond of both tickers.
        follows = _HIGH_YIELD if any(rules.entry.new_issues for rules in versions) else 0
        return [bond for bond in family.bonds if bond in chosen or bond in self.linked or sides[bond] & follows]

    def _has_moves(self, family: _Family) -> bool:
        return any(("bond", bond) in self.moving for bond in family.bonds) or any(
            ("ticker", ticker) in self.moving for ticker in family.tickers
        )


def _union(sides: Iterable[int]) -> int:
    union = 0
    for each in sides:
        union |= each
    return union


def selected(rulebook: Rulebook, events: Sequence[Event], shards: int = 1) -> list[list[Event]]:
    """The events that can matter, in log order, dealt by family into shards, each with every change of schedule."""
    survey = _Survey(events)
    dealt: list[list[Event]] = [[] for _ in range(shards)]
    sizes = [0] * shards
    of_bond: dict[str, list[Event]] = {}
    of_ticker: dict[str, list[Event]] = {}
    for family in survey.families():
        if bonds := survey.bonds_that_matter(family, rulebook):
            smallest = sizes.index(min(sizes))
            sizes[smallest] += len(bonds)
            of_bond.update(dict.fromkeys(bonds, dealt[smallest]))
            of_ticker.update(dict.fromkeys(family.tickers, dealt[smallest]))
    for event in events:
        if bond := getattr(event, "bond", None):
            if bond in of_bond:
                of_bond[bond].append(event)
        elif ticker := getattr(event, "ticker", None):
            if ticker in of_ticker:
                of_ticker[ticker].append(event)
        else:
            for shard in dealt:
                shard.append(event)
    return dealt
