"""`excluded`, in a row of `universe.by_market`: the bond is of no kind that its market leaves out."""

from ...machines.findings import Check, one_of
from ..candidate import Candidate
from ..sovereigns import described, is_of, row_of


def check(candidate: Candidate) -> Check | None:
    facts = candidate.facts
    row, country = row_of(facts.terms, candidate.rules.universe), facts.terms.country
    if row is None or not row.excluded:
        return None
    if barred := [described(kind) for kind in row.excluded if is_of(facts, kind)]:
        return Check("composition", False, lambda: f"{country} excludes {', and '.join(barred)}", facts.terms_by)
    kinds = row.excluded
    return Check("composition", True, lambda: f"not among {country}'s {one_of(map(described, kinds))}", facts.terms_by)
