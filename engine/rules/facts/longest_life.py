"""`life.under_months`: the bond has little enough left to run."""

from collections.abc import Iterator

from ...bonds.workout import life_end
from ...calendar.months import Month, add_months, month_of
from ...machines.findings import Check
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    facts, rules = candidate.facts, candidate.rules.life
    if rules.under_months is None:
        return None
    end, name = life_end(facts.terms, facts.amount, rules, candidate.month_end)
    limit = add_months(candidate.month_end, rules.under_months)
    wording = f"{name} {end or 'never'}, needs to be before {limit} (under {rules.under_months} months to run)"
    return Check("longest_life", end is not None and end < limit, lambda: wording, facts.terms_by)


def due(candidate: Candidate) -> Iterator[Month]:
    facts, rules = candidate.facts, candidate.rules.life
    if rules.under_months is None:
        return
    end = life_end(facts.terms, facts.amount, rules, candidate.month_end)[0]
    if end and end >= add_months(candidate.month_end, rules.under_months):
        yield month_of(end) - rules.under_months
