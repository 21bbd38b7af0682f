"""A bond in default is out, unless it is a member and `universe.keeps_defaulted`."""

from ...machines.findings import Check
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    default = candidate.facts.default
    if default and candidate.rules.universe.keeps_defaulted and not candidate.entering:
        return Check("default", True, lambda: f"defaulted on {default.effective}, which removes no member", [default])
    return Check("default", False, lambda: f"defaulted on {default.effective}", [default]) if default else None
