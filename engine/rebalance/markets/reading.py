"""One market as one rebalance sees it: its eligible bonds, its ratings, and how it fares in each test."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property

from ....events.codes.ratings import SCORES
from ...calendar import business_days
from ...machines.findings import Finding
from ...market.facts import Facts
from ...market.timetable import Cutoffs
from ...rulebook.tables.part import Part
from ...rulebook.tables.rules import Rules
from ...rules.screens import fact_checks, months_due, passes_on_terms
from ..rebalance import Rebalance
from . import criteria
from .evidence import Evidence
from .status import MarketStatus

#: A market's size does not depend on its rating.
_RATING_RULES = ("rating", "excluded_symbols")


def measured_parts(rules: Rules) -> dict[str | None, Part]:
    """The index's parts with the life that size is measured by, so that a narrower index has its parent's markets."""
    life = {"months": rules.markets.life_months, "months_to_enter": 0, "under_months": None}
    parts: dict[str | None, Part] = {None: rules.first_part}
    parts.update(rules.parts.items())
    return {name: part.model_copy(update={"life": part.life.model_copy(update=life)}) for name, part in parts.items()}


class Reading:
    """Nothing is worked out until it is asked for."""

    def __init__(
        self, rebalance: Rebalance, status: MarketStatus, evidence: Evidence, parts: dict[str | None, Part]
    ) -> None:
        self.rebalance, self.status, self.rules = rebalance, status, rebalance.rules.markets
        self._evidence, self._parts = evidence, parts

    @cached_property
    def has_eligible_bond(self) -> bool:
        return any(map(self._eligible_par, self._bonds))

    @cached_property
    def size(self) -> criteria.Size:
        par: dict[str, Decimal] = defaultdict(Decimal)
        for facts in self._bonds:
            if amount := self._eligible_par(facts):
                par[facts.terms.currency] += amount
        return criteria.Size(par, lambda currency: self._evidence.quote(currency, self.rebalance.cutoffs.general))

    @cached_property
    def classification(self) -> list[Finding]:
        stated = self._evidence.classifications(self.status.country, self.rebalance.cutoffs)
        return list(criteria.classification(self.status.country, stated, self.rules))

    def emerging(self) -> Finding:
        stated = self._evidence.classifications(self.status.country, self.rebalance.cutoffs)
        return criteria.emerging(self.status.country, stated, self.rules)

    @cached_property
    def to_enter(self) -> list[Finding]:
        """Every test of a review, for a market that is not in the index."""
        size = self.size.to_enter(self.rules) if self.has_eligible_bond else [NO_BOND]
        return [*criteria.rating_entry(self.ratings(self.rebalance.cutoffs), self.rules), *size, *self.classification]

    def to_stay(self) -> list[Finding]:
        """The tests of a review, for a market that is in the index. Before its first snapshot its size is unknown."""
        snapshot = self.status.first_snapshot
        is_known = snapshot is None or snapshot <= self.rebalance.cutoffs.general
        return [*(self.size.to_stay(self.rules) if is_known else ()), *self.classification]

    @cached_property
    def rating_exit(self) -> Finding | None:
        """By the cut-off or, for removal only, by the business day before T."""
        cutoffs = self.rebalance.cutoffs
        if not self.rules.exit_below:
            return None
        if found := criteria.rating_exit(self.ratings(cutoffs), self.rules):
            return found
        found = criteria.rating_exit(self.ratings(self.late), self.rules)
        return found and found._replace(text=f"{found.text}, known after the list was fixed on {cutoffs.general}")

    @cached_property
    def late(self) -> Cutoffs:
        cutoffs = self.rebalance.cutoffs
        eve = business_days.shift(business_days.last_business_day(self.rebalance.month), -1)
        return cutoffs._replace(ratings=max(cutoffs.ratings, min(eve, cutoffs.close)))

    def ratings(self, view: Cutoffs) -> criteria.Ratings:
        """Each agency's rating of the country or, where it has none, of the market's largest bond."""
        rules, found = self.rules, {}
        for agency in {**rules.exit_below, **rules.entry_rating, **rules.best_entry_rating}:
            rating = self._evidence.rating(self.status.country, agency, view)
            if not (rating and SCORES[rating.rating]) and (largest := self._largest_in(view)):
                rating = next((each for each in largest.ratings if each.agency == agency), None)
            if rating and SCORES[rating.rating]:
                found[agency] = rating
        return found

    def _largest_in(self, view: Cutoffs) -> Facts | None:
        largest, market = self._largest, self.rebalance.market
        if largest and view != self.rebalance.cutoffs and largest.bond in self._with_late_news:
            return market.folder(view).facts(largest.bond)
        return largest

    @cached_property
    def _with_late_news(self) -> set[str]:
        return self.rebalance.market.news_by(self.late, self.rebalance.next_month)

    @cached_property
    def _largest(self) -> Facts | None:
        """Of two that are equal, the first by name."""
        return min(self._bonds, key=lambda facts: (-(facts.amount or 0), facts.bond), default=None)

    @property
    def _bonds(self) -> Iterator[Facts]:
        market, end = self.rebalance.market, self.rebalance.cutoffs.horizon
        return (facts for bond in self.status.bonds if not (facts := market.facts[bond]).retired_by(end))

    def _eligible_par(self, facts: Facts) -> Decimal | None:
        """A bond that passes is not screened again until it has news or a timer is due."""
        kept = self.status.eligible.get(facts.bond)
        if kept and self.rebalance.month < kept[1]:
            return kept[0]
        for name, part in self._parts.items():
            if passes_on_terms(facts.terms, part.universe):
                candidate = self.rebalance.candidate_of(facts, entering=False, part=name)._replace(rules=part)
                if candidate.amount and all(c.passed or c.rule in _RATING_RULES for c in fact_checks(candidate)):
                    until = min(months_due(candidate), default=business_days.LAST_MONTH + 1)
                    self.status.eligible[facts.bond] = candidate.amount, until
                    return candidate.amount
        return None


NO_BOND = Finding("market_size", False, "it has no eligible bond")
