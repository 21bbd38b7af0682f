"""A bond in default is out, unless it is a member and `universe.keeps_defaulted`, or a sovereign that is spared."""

from ...machines.findings import Check
from ..candidate import Candidate
from ..defaulted_sovereigns import is_spared


def check(candidate: Candidate) -> Check | None:
    default = candidate.facts.default
    if default and is_spared(candidate.facts, candidate.rules.universe, entering=candidate.entering):
        return Check("default", True, lambda: f"defaulted on {default.effective}, but a sovereign is kept", [default])
    if default and candidate.rules.universe.keeps_defaulted and not candidate.entering:
        return Check("default", True, lambda: f"defaulted on {default.effective}, which removes no member", [default])
    return Check("default", False, lambda: f"defaulted on {default.effective}", [default]) if default else None
