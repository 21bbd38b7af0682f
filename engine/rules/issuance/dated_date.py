"""`universe.dated_from` and `dated_within_months`: the bond is recent enough. Time alone never lets one in."""

from ...calendar.months import add_months
from ...machines.findings import Check
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    facts, universe = candidate.facts, candidate.rules.universe
    earliest, months = universe.dated_from, universe.dated_within_months if candidate.entering else None
    if earliest is None and months is None:
        return None
    dated = facts.terms.accrual_start or facts.issued
    if months is None or (earliest and dated < earliest):
        assert earliest is not None
        return Check(
            "dated_date", dated >= earliest, lambda: f"dated {dated}, needs {earliest} or later", facts.terms_by
        )
    wording = f"dated {dated}, needs to be under {months} months old on {candidate.month_end} to enter"
    return Check("dated_date", add_months(dated, months) > candidate.month_end, wording.__str__, facts.terms_by)
