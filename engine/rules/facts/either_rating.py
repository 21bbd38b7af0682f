"""`rating.from_any_agency`: one agency's rating is enough, whatever the others say."""

from ....events.codes.ratings import SCORES, agency_name
from ...machines.findings import Check, one_of
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    if not (wanted := candidate.rules.rating.from_any_agency):
        return None
    ratings, scores = candidate.facts.ratings, {SCORES[symbol] for symbol in wanted}

    def wording() -> str:
        given = ", ".join(f"{each.rating} by {agency_name(each.agency)}" for each in ratings) or "by no agency"
        return f"rated {given}, needs {one_of(list(wanted))} from one agency"

    return Check("rating", any(SCORES[each.rating] in scores for each in ratings), wording, ratings)
