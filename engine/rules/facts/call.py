"""`universe.announced_call`: what a call does before the month of its redemption."""

from ...machines.findings import Check
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    call, effect = candidate.facts.call, candidate.rules.universe.announced_call
    if call is None or call.effective <= candidate.month_end:
        return None
    passed = effect == "ignored" or (effect == "bars_entry" and not candidate.entering)
    consequence = "it may stay until then" if passed else "a called bond is out"
    return Check("called", passed, lambda: f"called on {call.public} for {call.effective}: {consequence}", [call])
