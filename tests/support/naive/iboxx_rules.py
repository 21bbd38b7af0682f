"""The iBoxx rules that look at one bond alone."""

from .dates import add_months, month_number
from .facts import SCORES

MINIMUM = 500e6
CAPITAL_TIERS = ("T1", "T2", "T3", "LT2", "UT2")


def mean_score(ratings):
    scores = [SCORES[symbol] for symbol in ratings.values()]
    if not scores:
        return None
    return 22 if 22 in scores else int(sum(scores) / len(scores) + 0.5)


def score(bond):
    return mean_score(bond.ratings)


def is_ig(bond):
    return (score(bond) or 99) <= 10


def is_hy(bond):
    return (score(bond) or 0) > 10


def in_selective_default(bond):
    return not {"SD", "RD"}.isdisjoint(bond.ratings.values())


def is_callable_senior_bank_debt(bond):
    return bond.sector == "bank" and bond.debt_type == "senior" and bond.first_call and bond.maturity


def is_hybrid(bond):
    tier = bond.seniority_tier if bond.seniority_tier and bond.debt_type == "subordinated" else ""
    return "hybrid_capital" in bond.features or tier == "Hybrid" or tier.startswith(CAPITAL_TIERS)


def is_eligible_kind(bond):
    if bond.coupon_type != "fixed_to_float":
        return bond.coupon_type in ("fixed", "step", "fixed_to_fixed")
    if is_hybrid(bond) and bond.sector in ("bank", "insurance"):
        return True
    return is_callable_senior_bank_debt(bond) and bond.first_call >= add_months(bond.maturity, -24)


def workout_date(bond):
    if bond.first_call and (is_hybrid(bond) or "perpetual" in bond.features):
        return bond.first_call
    if is_callable_senior_bank_debt(bond) and bond.first_call < add_months(bond.maturity, -11):
        return bond.first_call
    if bond.coupon_type == "fixed_to_fixed" and bond.reset_date:
        return bond.reset_date
    return bond.expected_maturity or bond.maturity


def passes_all_but_rating(now, bond):
    return (
        now.passes_common_rules(bond)
        and not now.redeemed(bond)
        and bond.currency == "USD"
        and bond.amount >= MINIMUM
        and bond.market in ("registered", "reg_s", "eurodollar")
        and is_eligible_kind(bond)
        and "coupons_at_maturity" not in bond.features
        and not ("contingent_discretionary" in bond.features and now.month >= month_number("2026-03"))
        and now.runs(workout_date(bond), 12)
    )


def may_stay(now, bond):
    return 11 <= (score(bond) or 0) <= 16 and passes_all_but_rating(now, bond)


def is_fresh(now, bond):
    """What an entrant needs beyond the rules for staying."""
    return now.runs(workout_date(bond), 18) and bond.called_for is None


def may_enter(now, bond):
    return may_stay(now, bond) and is_fresh(now, bond)
