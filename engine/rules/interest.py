"""Whether a bond's interest has begun to accrue, and whether it pays it in cash or defers it."""

from datetime import date

from ...events.models.terms import Terms
from ..bonds.accrual import coupons
from ..machines.findings import Check
from ..market.facts import Facts
from ..rulebook.tables.universe import UniverseRules

_ALWAYS_DEFERRED = ("zero", "pik", "partial_pik", "step")


def cash_pay_from(facts: Facts) -> date | None:
    """The day on which a zero-to-full bond's cash coupon starts to accrue, if its terms say."""
    terms = facts.terms
    if terms.coupon_type != "zero_to_full":
        return None
    paying = coupons(terms, facts.issued, facts.steps)
    if terms.coupon_schedule:
        return next((day for day, rate in zip(paying.changes, paying.rates[1:], strict=True) if rate), None)
    return paying.dates.accrual_start if terms.accrual_start or terms.first_coupon else None


def interest_check(facts: Facts, rules: UniverseRules, month_end: date) -> Check | None:
    """The bond is cash-pay, or deferred-interest, at the end of the rebalance month."""
    if rules.interest == "any":
        return None
    kind, start = facts.terms.coupon_type, cash_pay_from(facts)
    deferred, detail = kind in _ALWAYS_DEFERRED, f"coupon type {kind}"
    if kind == "zero_to_full":
        deferred = start is None or start > month_end
        detail = f"{kind}, with a cash coupon from {start or 'a date that is not known'}"
    found, needed = (_in_words(deferred=each) for each in (deferred, rules.interest == "deferred"))
    return Check("interest", found == needed, lambda: f"{found} ({detail}), needs {needed}", facts.terms_by)


def accrual_start(terms: Terms, rules: UniverseRules) -> date | None:
    """The day that entry waits for, if any. A zero-coupon bond accretes from its issue, whenever it first pays."""
    return terms.accrual_start if rules.must_accrue and terms.coupon_type not in ("zero", "zero_to_full") else None


def accrual_check(facts: Facts, rules: UniverseRules, month_end: date) -> Check | None:
    """A bond that enters accrues interest by the end of the rebalance month."""
    start = accrual_start(facts.terms, rules)
    if start is None or start <= facts.issued:
        return None
    wording = f"interest accrues from {start}, needs {month_end} or earlier"
    return Check("accrual", start <= month_end, lambda: wording, facts.terms_by)


def _in_words(*, deferred: bool) -> str:
    return "deferred interest" if deferred else "cash pay"
