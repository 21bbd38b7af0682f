"""`universe.foreign_sovereigns_only`: a sovereign bond is in another currency than its country's."""

from ...machines.findings import Check
from ..candidate import Candidate
from ..sovereigns import is_foreign


def check(candidate: Candidate) -> Check | None:
    facts, terms = candidate.facts, candidate.facts.terms
    if not candidate.rules.universe.foreign_sovereigns_only or terms.sector != "sovereign":
        return None
    foreign = is_foreign(facts)
    kind = "a foreign sovereign" if foreign else "a domestic sovereign, needs a foreign one"
    return Check("foreign", foreign, lambda: f"{terms.country} in {terms.currency}: {kind}", facts.terms_by)
