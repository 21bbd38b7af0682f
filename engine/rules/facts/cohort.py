"""`universe.cohorts`: the bond is a mortgage cohort of a listed term, and its coupon is large enough."""

from ...machines.findings import Check, money, one_of
from ..candidate import Candidate


def check(candidate: Candidate) -> Check | None:
    facts, rules = candidate.facts, candidate.rules.universe.cohorts
    if facts.pools is None or facts.pooled is None:
        return Check("cohort", False, lambda: "not a cohort of mortgage pools", [facts.issue]) if rules else None
    pool = next(iter(facts.pools.values())).pool
    if pool.bond == facts.bond:
        place = f"counts only in its cohort, {pool.cohort}" if pool.cohort else "is not TBA deliverable"
        return Check("cohort", False, lambda: f"a mortgage pool, which {place}", [facts.issue, facts.amount_by])
    if rules is None:
        return Check("cohort", False, lambda: "mortgage cohorts are not taken", [facts.issue])
    if pool.loan_years not in rules.loan_years:
        listed = one_of([str(years) for years in rules.loan_years])
        return Check("cohort", False, lambda: f"loans of {pool.loan_years} years, needs {listed}", [facts.issue])
    total, currency = facts.pooled.coupon_amount, facts.terms.currency
    least, purpose = (rules.coupon_entry, "enter") if candidate.entering else (rules.coupon_exit, "stay")

    def wording() -> str:
        return f"coupon {pool.coupon_name} has {money(currency, total)}, needs {money(currency, least)} to {purpose}"

    return Check("cohort", total >= least, wording, facts.pooled.coupon_by)
