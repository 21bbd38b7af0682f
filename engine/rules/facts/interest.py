"""`universe.interest`: the bond is cash-pay, or deferred-interest, at the end of the rebalance month."""

from collections.abc import Iterator
from datetime import date

from ...bonds.accrual import coupons
from ...calendar.months import Month, month_of
from ...machines.findings import Check
from ...market.facts import Facts
from ..candidate import Candidate

_ALWAYS_DEFERRED = ("zero", "pik", "partial_pik", "step")


def check(candidate: Candidate) -> Check | None:
    facts, wanted = candidate.facts, candidate.rules.universe.interest
    if wanted == "any":
        return None
    kind, start = facts.terms.coupon_type, _cash_pay_from(facts)
    deferred, detail = kind in _ALWAYS_DEFERRED, f"coupon type {kind}"
    if kind == "zero_to_full":
        deferred = start is None or start > candidate.month_end
        detail = f"{kind}, with a cash coupon from {start or 'a date that is not known'}"
    found, needed = ("deferred interest" if each else "cash pay" for each in (deferred, wanted == "deferred"))
    return Check("interest", found == needed, lambda: f"{found} ({detail}), needs {needed}", facts.terms_by)


def due(candidate: Candidate) -> Iterator[Month]:
    start = _cash_pay_from(candidate.facts) if candidate.rules.universe.interest != "any" else None
    if start and start > candidate.month_end:
        yield month_of(start)


def _cash_pay_from(facts: Facts) -> date | None:
    """The day on which a zero-to-full bond's cash coupon starts to accrue, if its terms say."""
    terms = facts.terms
    if terms.coupon_type != "zero_to_full":
        return None
    paying = coupons(terms, facts.issued, facts.steps)
    if terms.coupon_schedule:
        return next((day for day, rate in zip(paying.changes, paying.rates[1:], strict=True) if rate), None)
    return paying.dates.accrual_start if terms.accrual_start or terms.first_coupon else None
