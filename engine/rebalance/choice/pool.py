"""The live sovereign bonds that pass some screens, kept up to date from one rebalance to the next."""

from collections import defaultdict

from ...calendar.months import Month
from ...machines.findings import Check
from ...market.facts import Facts
from ...rulebook.tables.part import Part
from ...rules.candidate import Candidate
from ...rules.outstanding import outstanding
from ...rules.screens import fact_checks, months_due, term_checks
from ..rebalance import Rebalance

#: A country and a currency.
MarketKey = tuple[str, str]


def market_of(facts: Facts) -> MarketKey:
    return facts.terms.country, facts.terms.currency


class Pool:
    """A bond is screened again only when it is a candidate, or time may have changed its answer."""

    def __init__(self, screens: Part) -> None:
        self._screens = screens
        self._passing: set[str] = set()
        self._due: dict[str, Month] = {}

    def by_market(self, rebalance: Rebalance) -> dict[MarketKey, list[Facts]]:
        """Each market's bonds, by name. It must be asked at every rebalance."""
        known = rebalance.market.facts
        for bond in {*rebalance.candidates, *(bond for bond, due in self._due.items() if due <= rebalance.month)}:
            self._screen(rebalance, known[bond])
        self._passing = {bond for bond in self._passing if not known[bond].retired_by(rebalance.cutoffs.horizon)}
        markets = defaultdict(list)
        for bond in sorted(self._passing):
            markets[market_of(known[bond])].append(known[bond])
        return markets

    def checks(self, rebalance: Rebalance, facts: Facts) -> list[Check]:
        if retired := outstanding(facts, rebalance.cutoffs.horizon):
            return [retired]
        candidate = self._candidate(rebalance, facts, entering=facts.bond not in rebalance.state.members)
        return fact_checks(candidate) + term_checks(facts, self._screens.universe)

    def _candidate(self, rebalance: Rebalance, facts: Facts, *, entering: bool) -> Candidate:
        return rebalance.candidate_of(facts, entering=entering, part=None)._replace(rules=self._screens)

    def _screen(self, rebalance: Rebalance, facts: Facts) -> None:
        self._passing.discard(facts.bond)
        self._due.pop(facts.bond, None)
        if facts.terms.sector != "sovereign" or facts.retired_by(rebalance.cutoffs.horizon):
            return
        if all(check.passed for check in self.checks(rebalance, facts)):
            self._passing.add(facts.bond)
        either = (self._candidate(rebalance, facts, entering=entering) for entering in (True, False))
        if due := [month for candidate in either for month in months_due(candidate) if month >= rebalance.month]:
            self._due[facts.bond] = min(due)
