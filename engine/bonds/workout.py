"""When a bond is expected to end."""

from datetime import date
from decimal import Decimal

from ...events.models.terms import Terms
from ..calendar.months import add_months
from ..rulebook.tables.life import LifeRules
from .kinds import features_of, is_senior_bank
from .life import average_life_date


def first_call(terms: Terms) -> date | None:
    """The first call date as stated, or else the first date of the call schedule."""
    return terms.first_call or (terms.call_schedule[0][0] if terms.call_schedule else None)


def reset_date(terms: Terms) -> date | None:
    """The day that the coupon first floats or resets. Unless stated, that is the first call."""
    return terms.reset_date or first_call(terms)


def workout(terms: Terms, rules: LifeRules) -> tuple[date | None, str]:
    """The day on which a bond is expected to be redeemed, and what that day is."""
    if refunded := terms.refunded_on:
        return refunded, "pre-refunded date"
    call = first_call(terms)
    if call and (
        terms.maturity is None
        or "hybrid_capital" in features_of(terms, rules)
        or (is_senior_bank(terms) and add_months(call, rules.bank_workout_months) < terms.maturity)
    ):
        return call, "first call"
    if terms.coupon_type == "fixed_to_fixed" and (reset := reset_date(terms)):
        return reset, "reset"
    if terms.expected_maturity:
        return terms.expected_maturity, "expected maturity"
    return terms.maturity, "maturity"


def life_end(terms: Terms, amount: Decimal | None, rules: LifeRules, on: date) -> tuple[date | None, str]:
    """The day that a bond's life runs to under an index's rules, and what that day is."""
    ends_early = rules.runs_to == "workout" or terms.refunded_on
    end, name = workout(terms, rules) if ends_early else (terms.maturity, "maturity")
    if rules.average_life and terms.sink_schedule:
        average = average_life_date(terms, amount, on)
        if average and (end is None or average < end):
            return average, "average life"
    return end, name
