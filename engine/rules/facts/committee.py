"""A committee may exclude any bond."""

from ...machines.findings import Check
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    decision = candidate.facts.decision
    if decision is None or decision.decision != "exclude":
        return None
    return Check("committee", False, lambda: f"excluded by the committee: {decision.note}", [decision])
