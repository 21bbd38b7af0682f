"""`universe.minimum_deal_size`: the deal that the bond was sold in was large enough at the time."""

from ...machines.findings import Check, money
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    facts, least = candidate.facts, candidate.rules.universe.minimum_deal_size
    if least is None:
        return None
    currency = facts.terms.currency
    for event in (facts.issue, *facts.terms_by):  # Where the issue gives none, the first statement stands for it.
        if (size := event.deal_size) is not None:
            later = "" if facts.terms.deal_size in (size, None) else "; a later change does not count"
            wording = f"deal size {money(currency, size)} at issuance, needs {money(currency, least)}{later}"
            return Check("deal_size", size >= least, wording.__str__, [event])
    return Check("deal_size", False, lambda: f"no deal size is known, needs {money(currency, least)}", [facts.issue])
