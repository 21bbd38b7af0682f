"""The step of a rebalance that chooses among each market's bonds, and brings up those whose place that changes."""

from collections.abc import Sequence
from functools import partial

from ...market.facts import Facts
from ...rulebook.tables.rules import Rules
from ..rebalance import Rebalance
from .benchmarks import judge_of_benchmarks
from .pool import Pool
from .strips import judge_of_strips, screens_of_stripped
from .verdicts import Judge


class Choice:
    """The choice in one run, which must hold every sovereign bond."""

    _eligible: Pool
    _stripped: Pool

    def __init__(self) -> None:
        self._rules: Rules | None = None

    def step(self, rebalance: Rebalance) -> None:
        rules = rebalance.rules
        if rules is not self._rules:  # Every live bond is then a candidate, so new pools fill at once.
            self._rules = rules
            self._eligible, self._stripped = Pool(rules.first_part), Pool(screens_of_stripped(rules))
        if rules.choice.rule == "all":
            return
        eligible = self._eligible.by_market(rebalance)
        pools = self._stripped.by_market(rebalance) if rules.choice.rule == "strips" else eligible
        judges = {market: self._judge(rebalance, pools.get(market, ())) for market in eligible}
        rebalance.choice = {facts.bond: judges[market](facts) for market, bonds in eligible.items() for facts in bonds}
        for bond, check in rebalance.choice.items():
            if check.passed != (bond in rebalance.state.members):
                rebalance.review(rebalance.state.statuses[bond])

    def _judge(self, rebalance: Rebalance, pool: Sequence[Facts]) -> Judge:
        if rebalance.rules.choice.rule == "strips":
            return judge_of_strips(rebalance, pool, partial(self._stripped.checks, rebalance))
        return judge_of_benchmarks(rebalance, pool)
