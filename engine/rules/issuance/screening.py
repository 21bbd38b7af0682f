"""`universe.days_before_fixing`: a new bond was issued in time to be screened."""

from collections.abc import Iterator

from ...calendar import business_days
from ...calendar.months import Month
from ...machines.findings import Check
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    days, facts = candidate.rules.universe.days_before_fixing, candidate.facts
    if days is None or candidate.fixing is None or not candidate.entering:
        return None
    issued, latest = facts.first_issued, business_days.shift(candidate.fixing, -days)
    text = f"issued on {issued}, needs {latest} or earlier ({days} business days before the fixing)"
    return Check("screening", issued <= latest, lambda: text, [facts.issue])


def due(candidate: Candidate) -> Iterator[Month]:
    if (found := check(candidate)) and not found.passed:
        yield candidate.month + 1
