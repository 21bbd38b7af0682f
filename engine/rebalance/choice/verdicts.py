"""What a rule of choice makes of one market's bonds."""

from collections.abc import Callable

from ...machines.findings import Check
from ...market.facts import Facts

RULE = "choice"
#: Judges any bond of a market at one rebalance.
Judge = Callable[[Facts], Check]


def verdict(passed: bool, wording: Callable[[], str], *bonds: Facts) -> Check:
    """A check that rests on the terms of some bonds."""
    return Check(RULE, passed, wording, [event for facts in bonds for event in facts.terms_by])
