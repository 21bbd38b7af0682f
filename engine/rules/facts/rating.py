"""`rating.best`, `worst`, `worst_alone` and `from_any_agency`: the index rating lies in a range."""

from ....events.codes.ratings import SCORES, agency_name
from ...machines.findings import Check, one_of, rated
from ..candidate import Candidate
from ..defaulted_sovereigns import is_spared


def check(candidate: Candidate) -> Check:
    in_range = _in_range(candidate)
    return _from_any_agency(candidate) if in_range.passed and candidate.rules.rating.from_any_agency else in_range


def _from_any_agency(candidate: Candidate) -> Check:
    """One agency's rating is enough, whatever the others say."""
    wanted, ratings = candidate.rules.rating.from_any_agency, candidate.facts.ratings

    def wording() -> str:
        given = ", ".join(f"{each.rating} by {agency_name(each.agency)}" for each in ratings) or "by no agency"
        return f"rated {given}, needs {one_of(list(wanted))} from one agency"

    scores = {SCORES[symbol] for symbol in wanted}
    return Check("rating", any(SCORES[each.rating] in scores for each in ratings), wording, ratings)


def _in_range(candidate: Candidate) -> Check:
    rules, score, ratings = candidate.rules.rating, candidate.facts.score, tuple(candidate.facts.rated_by)
    worst, part = rules.worst, candidate.part
    if rules.worst_alone:
        agencies = [each.agency for each in ratings if each and SCORES[each.rating]]
        worst = rules.worst_alone.get(agencies[0], worst) if len(agencies) == 1 else worst

    def wording() -> str:
        if score is None and not rules.needed:
            return "not rated, and needs no rating"
        needed = f"needs {rules.best} to {worst}" + (f" to be held as {part}" if part else "")
        if any(ratings):
            return f"rated {rated(score, ratings)}, {needed}"
        return f"the log has no rating from {one_of([agency_name(each) for each in rules.agencies])}, {needed}"

    passed = not rules.needed if score is None else (SCORES[rules.best] or 0) <= score <= (SCORES[worst] or 0)
    too_low = not candidate.entering if score is None else score > (SCORES[worst] or 0)
    if not passed and too_low and is_spared(candidate.facts, candidate.rules.universe, entering=candidate.entering):
        return Check(
            "rating", True, lambda: f"rated {rated(score, ratings)}, but a defaulted sovereign is kept", ratings
        )
    return Check("rating", passed, wording, ratings)
