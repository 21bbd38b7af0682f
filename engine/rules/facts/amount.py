"""`universe.minimum_amount`: enough of the bond is outstanding."""

from ...machines.findings import Check, money
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    facts, amount, currency = candidate.facts, candidate.amount, candidate.facts.terms.currency
    minimum = candidate.rules.universe.minimum_amount.get(currency)
    if not amount:
        return Check("amount", False, lambda: "no amount outstanding is known" if amount is None else "none is left")
    if minimum is None:
        return None
    twins = "" if amount == facts.amount else " with its twin line"
    return Check(
        "amount",
        amount >= minimum,
        lambda: f"{money(currency, amount)} outstanding{twins}, needs {money(currency, minimum)}",
        [facts.amount_by],
    )
