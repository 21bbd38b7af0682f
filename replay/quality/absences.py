"""Why bonds are not in a profile."""

from collections.abc import Sequence
from datetime import date

from ...engine.calendar.months import month_of, month_text
from ...engine.machines.findings import Finding, joined
from ..membership.index_replay import IndexReplay


def absences(replay: IndexReplay, day: date, bonds: Sequence[str], *, projected: bool) -> dict[str, Finding]:
    """What keeps each bond out of a day's profile or projection. One that the index never saw is left out."""
    if not bonds:
        return {}
    month, outcome = (month_of(day) + 1, replay.held_to(day)) if projected else (month_of(day), replay.outcome)
    reasons = {}
    for bond, findings in replay.findings(day, bonds, projected=projected).items():
        failed = [finding for finding in findings if not finding.passed]
        changes = [change for change in outcome.changes.get(bond, ()) if change.month <= month]
        if changes and (not failed or changes[-1].month == month):
            left, cause = changes[-1].month, changes[-1].cause
            verb = "projected to leave" if projected and left == month else "left"
            reasons[bond] = cause._replace(text=f"{verb} in {month_text(left)}: {cause.text}")
        elif failed:
            reasons[bond] = joined(failed)
    return reasons
