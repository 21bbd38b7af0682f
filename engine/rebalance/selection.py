"""Chooses the bonds that can matter to a rulebook, so that its rules need not be run on the others.

The choice errs only towards keeping a bond: a run on the chosen events has the outcome of a run on them all.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...events.codes.classifications import with_implied
from ...events.codes.ratings import SCORES
from ...events.models import CommitteeDecided, Event, Issued, RatingChanged, TermsChanged, TickerChanged
from ...events.models.terms import Terms
from ...events.records.countries import makes_sovereign
from ..calendar.business_days import FIRST_MONTH
from ..calendar.months import first_day
from ..market.index_rating import HIGH_YIELD, INVESTMENT_GRADE, is_high_yield, is_investment_grade, scale_of
from ..rulebook.rulebook import Rulebook
from ..rules.screens import passes_on_terms

if TYPE_CHECKING:
    from ..market.rating_columns import RatingColumns

# An index rating is on one side of the line only if some agency's is, so a fall needs a symbol from each side.
_BOTH = HIGH_YIELD | INVESTMENT_GRADE
_SIDES = {
    symbol: HIGH_YIELD * is_high_yield(score) + INVESTMENT_GRADE * is_investment_grade(score)
    for symbol, score in SCORES.items()
}
#: A rebalance may see an issue this long before it sees a move of an earlier day.
_SLACK = timedelta(days=62)
_LINKS = ("parent", "twin", "new_bond")

#: Whether it is a bond or a ticker, and what it is called.
_Name = tuple[str, str]


@dataclass(slots=True)
class Family:
    bonds: list[str] = field(default_factory=list)
    tickers: list[str] = field(default_factory=list)


class Survey:
    """What one pass shows of each bond, whatever the index. Bonds' own ratings are among `events`, or in `columns`."""

    def __init__(self, events: Iterable[Any], columns: "RatingColumns | None" = None) -> None:
        self._columns = columns
        self.sides: dict[str, int] = defaultdict(int, columns.symbol_sides() if columns else {})
        self.ticker_sides: dict[str, int] = defaultdict(int)
        #: The sides of all countries' ratings together, and the bonds and tickers that are stated to be sovereign.
        self._country_sides: int | None = None
        self._sovereign: set[_Name] = set()
        self.decided: set[str] = set()
        #: The bonds on either side of a funge, an exchange or a pair of twins.
        self.linked: set[str] = set()
        #: The bonds that may change ticker_debt and the tickers that are renamed, each with the last day of that news.
        self._moving: dict[_Name, date] = {}
        #: Each bond's issue, the bonds whose terms change, and the most that each ever has outstanding.
        self._restated: set[str] = set()
        self._issues: dict[str, Issued] = {}
        self._largest: dict[str, Decimal] = {}
        self._issued: dict[str, date] = {}
        self._restated_tickers: set[str] = set()
        self._ties: dict[_Name, list[_Name]] = defaultdict(list)
        sides = self.sides
        for event in events:
            if type(event) is not RatingChanged:
                self._note(event)
                if makes_sovereign(event):
                    self._sovereign.add(("bond", event.bond) if event.bond else ("ticker", event.ticker))
            elif event.bond:
                sides[event.bond] |= _SIDES[event.rating]
            elif event.ticker:
                self.ticker_sides[event.ticker] |= _SIDES[event.rating]
            else:
                self._country_sides = (self._country_sides or 0) | _SIDES[event.rating]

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
        if (
            kind is TickerChanged
            or (kind is TermsChanged and event.ranks_as())
            or (kind is Issued and bond in self._issued)
        ):
            self._moving[names[0]] = max(event.effective, event.public, self._moving.get(names[0], date.min))
        if amount := getattr(event, "amount", None):
            self._largest[event.bond] = max(amount, self._largest.get(event.bond, amount))
        if kind is TermsChanged and event.ticker:
            self._restated_tickers.add(event.ticker)
        elif kind is TermsChanged or (kind is Issued and bond in self._issued):
            self._restated.add(event.bond)
        elif kind is Issued:
            self._issues[event.bond] = event
        if kind is Issued:
            self._issued[event.bond] = max(event.effective, self._issued.get(event.bond, date.min))
        elif kind is CommitteeDecided:
            self.decided.add(event.bond)

    @cached_property
    def _families(self) -> list[Family]:
        """Every family with an issue in it."""
        found, families = set[_Name](), []
        for first in self._ties:
            family, waiting = Family(), [first]
            while waiting:
                if (name := waiting.pop()) not in found:
                    found.add(name)
                    (family.bonds if name[0] == "bond" else family.tickers).append(name[1])
                    waiting += self._ties[name]
            if not self._restated_tickers.isdisjoint(family.tickers):
                self._restated.update(family.bonds)
            if family.bonds:
                families.append(family)
        return families

    def choose(self, rulebook: Rulebook, shards: int) -> list[Family]:
        """The bonds that can matter, with their tickers, dealt by family into shards."""
        scales = {(rules.rating.method, rules.rating.agencies) for rules in rulebook.versions}
        by_index = self._columns.index_sides(scale_of(*scales.pop())) if self._columns and len(scales) == 1 else {}
        dealt = [Family() for _ in range(shards)]
        for family in self._families:
            if bonds := self._bonds_that_matter(family, rulebook, by_index):
                smallest = min(dealt, key=lambda shard: len(shard.bonds))
                smallest.bonds += bonds
                smallest.tickers += family.tickers
        return dealt

    def _bonds_that_matter(self, family: Family, rulebook: Rulebook, by_index: dict[str, int]) -> list[str]:
        """Those that may fall or be included and, if there are any, those that may follow them in or be read."""
        if not needs_a_fall(rulebook):
            return family.bonds
        sides = self._sides(family, by_index)
        falling = (bond for bond in family.bonds if sides[bond] == _BOTH)
        chosen = {bond for bond in falling if self._may_pass(bond, rulebook)} | self.decided.intersection(family.bonds)
        if not chosen:
            return []
        since = _first_new_issue(rulebook)
        new_issues = (b for b in family.bonds if sides[b] & HIGH_YIELD and self._issued.get(b, date.min) >= since)
        chosen.update(bond for bond in new_issues if self._may_pass(bond, rulebook))
        if rulebook.versions[0].holding.by == "ticker_debt" and (moved := self._last_move(family)):
            # Whether a clock follows a move depends on every bond that both tickers have had by then.
            chosen.update(b for b in family.bonds if b in self._issues and self._issues[b].effective <= moved + _SLACK)
            chosen.update(self._restated.intersection(family.bonds))
        return [bond for bond in family.bonds if bond in chosen or bond in self.linked]

    def _may_pass(self, bond: str, rulebook: Rulebook) -> bool:
        """False only for a bond that is always too small, or of a kind that the index never takes."""
        if bond in self.linked or bond in self._restated or (issue := self._issues.get(bond)) is None:
            return True
        terms, largest = Terms(**with_implied(issue.stated_terms())), self._largest.get(bond, 0)
        return any(
            largest >= universe.minimum_amount.get(terms.currency, 0) and passes_on_terms(terms, universe)
            for universe in (rules.universe for rules in rulebook.versions)
        )

    def _sides(self, family: Family, by_index: dict[str, int]) -> dict[str, int]:
        """The index rating tells, where a bond has only its own ratings. Else any symbol that may reach it does."""
        rated = [self.ticker_sides[ticker] for ticker in family.tickers if ticker in self.ticker_sides]
        if self._country_sides is not None and not self._sovereign.isdisjoint(_names(family)):
            rated.append(self._country_sides)
        of_tickers, of_linked = _union(rated), _union(self.sides[b] for b in self.linked.intersection(family.bonds))
        sides = {b: self.sides[b] | of_tickers | (of_linked if b in self.linked else 0) for b in family.bonds}
        return sides if rated else sides | {b: by_index[b] for b in sides if b in by_index and b not in self.linked}

    def _last_move(self, family: Family) -> date | None:
        return max(filter(None, map(self._moving.get, _names(family))), default=None)


def _names(family: Family) -> list[_Name]:
    return [*(("bond", bond) for bond in family.bonds), *(("ticker", ticker) for ticker in family.tickers)]


def _union(sides: Iterable[int]) -> int:
    union = 0
    for each in sides:
        union |= each
    return union


def needs_a_fall(rulebook: Rulebook) -> bool:
    """Whether most bonds cannot matter to an index."""
    return not any(rules.entry.fall == "not_needed" or rules.parts for rules in rulebook.versions)


def _first_new_issue(rulebook: Rulebook) -> date:
    """No bond that was issued before this day can enter as a new issue."""
    starts = zip((FIRST_MONTH, *rulebook.amended), rulebook.versions, strict=True)
    months = [start - rules.entry.new_issue_months for start, rules in starts if rules.entry.new_issues]
    return first_day(min(months)) if months else date.max


def selected(rulebook: Rulebook, events: Sequence[Event]) -> list[Event]:
    """The events that can matter, in log order."""
    return dealt_events(Survey(events).choose(rulebook, 1), events)[0]


def dealt_events(shards: Sequence[Family], events: Iterable[Event]) -> list[list[Event]]:
    """Each shard's events, in the order given, with all those that name no bond or ticker."""
    dealt: list[list[Event]] = [[] for _ in shards]
    of_bond = {bond: own for shard, own in zip(shards, dealt, strict=True) for bond in shard.bonds}
    of_ticker = {ticker: own for shard, own in zip(shards, dealt, strict=True) for ticker in shard.tickers}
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
