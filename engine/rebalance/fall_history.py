"""Every fall that an index's rebalances saw, whether or not the bond then entered."""

from collections.abc import Collection, Iterable

from ...events.models import Event
from ..profile.outcome import Holding
from ..rulebook.rulebook import Rulebook
from ..rules.screens import passes_on_terms
from ..rules.sovereigns import minimum_of
from .rebalance import Rebalance
from .run import Run


class FallHistory(Run):
    """`falls` has each bond of the index's kind and size as it stood when it fell, once for each fall."""

    def __init__(self, rulebook: Rulebook, events: Iterable[Event]) -> None:
        self.falls: dict[tuple[str, int], Holding] = {}
        super().__init__(rulebook, events)

    def _close(self, rebalance: Rebalance, bonds: set[str], watched: Collection[str]) -> None:
        universe = rebalance.rules.universe
        for bond in sorted(rebalance.fallen):
            facts, fell = rebalance.market.facts[bond], rebalance.state.statuses[bond].fell
            least, amount = minimum_of(facts, universe)[0], facts.amount
            if fell and amount and least is not None and amount >= least and passes_on_terms(facts.terms, universe):
                self.falls[bond, fell] = Holding(
                    bond, facts.ticker, facts.score, amount, fell + 1, fell, facts.issued, facts.terms,
                    facts.steps, facts.accrues, removed_late=False, exception=False,
                )  # fmt: skip
        super()._close(rebalance, bonds, watched)
