"""A bond in default is out."""

from ...machines.findings import Check
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    default = candidate.facts.default
    return Check("default", False, lambda: f"defaulted on {default.effective}", [default]) if default else None
