"""`universe.excluded_kinds`: the bond is of none of them."""

from ...machines.findings import Check, one_of
from ..candidate import Candidate
from ..sovereigns import described, is_of


def check(candidate: Candidate) -> Check | None:
    facts, kinds = candidate.facts, candidate.rules.universe.excluded_kinds
    if not kinds:
        return None
    if barred := [described(kind) for kind in kinds if is_of(facts, kind)]:
        return Check("kind", False, lambda: f"{', and '.join(barred)} are excluded", facts.terms_by)
    return Check("kind", True, lambda: f"not among {one_of(map(described, kinds))}", facts.terms_by)
