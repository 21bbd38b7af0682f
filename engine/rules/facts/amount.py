"""`universe.minimum_amount`, or the minimum of the bond's market: enough of the bond is outstanding."""

from ...machines.findings import Check, money
from ..candidate import Candidate
from ..sovereigns import described, held_back, minimum_of


def check(candidate: Candidate) -> Check | None:
    facts, amount, currency = candidate.facts, candidate.amount, candidate.facts.terms.currency
    universe = candidate.rules.universe
    (minimum, kind), held = minimum_of(facts, universe), held_back(facts, universe)
    events = [facts.amount_by, facts.held] if held else [facts.amount_by]
    if amount == 0 and held:
        return Check("amount", False, lambda: f"the central bank holds all of it, {money(currency, held)}", events)
    if not amount:
        return Check("amount", False, lambda: "no amount outstanding is known" if amount is None else "none is left")
    if minimum is None:
        return None
    twins = "" if amount + held == facts.amount else " with its twin line"

    def wording() -> str:
        net = f" net of the central bank's {money(currency, held)}" if held else ""
        needed = money(currency, minimum) + (f" for {described(kind)}" if kind else "")
        return f"{money(currency, amount)} outstanding{twins}{net}, needs {needed}"

    return Check("amount", amount >= minimum, wording, events)
