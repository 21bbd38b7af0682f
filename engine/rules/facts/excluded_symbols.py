"""`rating.excluded_symbols`: one agency's rating can exclude a bond, whatever its index rating."""

from ....events.codes.ratings import agency_name
from ...machines.findings import Check
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    excluded = candidate.rules.rating.excluded_symbols
    for each in candidate.facts.rated_by if excluded else ():
        if each and each.rating in excluded:
            wording = f"rated {each.rating} by {agency_name(each.agency)}, which excludes it"
            return Check("default", False, wording.__str__, [each])
    return None
