"""The rules that a bond must pass to enter or to stay, whatever its way in. Each gives one check."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...events.codes.ratings import AGENCY_NAMES, SCORES
from ...events.models import Called, Exchanged, Funged, RatingChanged
from ..bonds.life import average_life_date
from ..calendar.months import add_months
from ..machines.findings import Check, money, one_of, rated
from ..market.facts import Facts
from ..profile.outcome import Holding
from ..rulebook.tables.life import LifeRules
from ..rulebook.tables.rating import RatingRules
from ..rulebook.tables.rules import Rules
from .interest import accrual_check, interest_check
from .kinds import RESETTING, reset_date, workout


class Case(NamedTuple):
    """A bond before a rebalance. `amount` includes its twin lines where the index combines them."""

    facts: Facts
    amount: Decimal | None
    rules: Rules
    month_end: date
    entering: bool


def screens(case: Case) -> list[Check]:
    """Every check on a live bond but those on its kind."""
    checks = (
        _committee(case.facts),
        _default(case.facts),
        rating(case.facts, case.rules.rating),
        _excluded_symbol(case.facts, case.rules.rating),
        _amount(case),
        _call(case),
        _life(case),
        _reset(case),
        interest_check(case.facts, case.rules.universe, case.month_end),
        accrual_check(case.facts, case.rules.universe, case.month_end) if case.entering else None,
    )
    return [check for check in checks if check]


def outstanding(facts: Facts, day: date) -> Check | None:
    """Fails a bond that is matured, redeemed, exchanged or funged by a day."""
    retirement = facts.retirement
    if retirement is None or retirement[0] > day:
        return None
    when, event = retirement
    if isinstance(event, Funged):
        return Check("funged", False, lambda: f"funged into {event.parent} on {when}", [event])
    if isinstance(event, Exchanged):
        return Check("exchanged", False, lambda: f"exchanged ({event.reason}) for {event.new_bond} on {when}", [event])
    if isinstance(event, Called):
        return Check("redeemed", False, lambda: f"redeemed ({event.reason or 'call'}) on {when}", [event])
    return Check("matured", False, lambda: f"matured on {when}", [event])


def _committee(facts: Facts) -> Check | None:
    decision = facts.decision
    if decision is None or decision.decision != "exclude":
        return None
    return Check("committee", False, lambda: f"excluded by the committee: {decision.note}", [decision])


def _default(facts: Facts) -> Check | None:
    default = facts.default
    return Check("default", False, lambda: f"defaulted on {default.effective}", [default]) if default else None


def rating(facts: Facts, rules: RatingRules) -> Check:
    """The index rating lies in the index's range."""
    score, ratings, worst = facts.score, tuple(facts.rated_by), rules.worst
    if rules.worst_alone:
        agencies = [each.agency for each in ratings if each and SCORES[each.rating]]
        worst = rules.worst_alone.get(agencies[0], worst) if len(agencies) == 1 else worst
    passed = score is not None and (SCORES[rules.best] or 0) <= score <= (SCORES[worst] or 0)
    return Check(
        "rating", passed, lambda: f"{_as_rated(score, ratings, rules)}, needs {rules.best} to {worst}", ratings
    )


def _as_rated(score: int | None, ratings: tuple[RatingChanged | None, ...], rules: RatingRules) -> str:
    if any(ratings):
        return f"rated {rated(score, ratings)}"
    return f"the log has no rating from {one_of([AGENCY_NAMES.get(each, each) for each in rules.agencies])}"


def _excluded_symbol(facts: Facts, rules: RatingRules) -> Check | None:
    for each in facts.rated_by if rules.excluded_symbols else ():
        if each and each.rating in rules.excluded_symbols:
            wording = f"rated {each.rating} by {AGENCY_NAMES.get(each.agency, each.agency)}, which excludes it"
            return Check("default", False, wording.__str__, [each])
    return None


def _amount(case: Case) -> Check | None:
    facts, amount, currency = case.facts, case.amount, case.facts.terms.currency
    minimum = case.rules.universe.minimum_amount.get(currency)
    if not amount:
        return Check("amount", False, lambda: "no amount outstanding is known" if amount is None else "none is left")
    if minimum is None:
        return None
    twins = "" if amount == facts.amount else " with its twin line"
    return Check(
        "amount",
        amount >= minimum,
        lambda: f"{money(currency, amount)} outstanding{twins}, needs {money(currency, minimum)}",
        [facts.amount_by],
    )


def _call(case: Case) -> Check | None:
    call, effect = case.facts.call, case.rules.universe.announced_call
    if call is None or call.effective <= case.month_end:
        return None
    passed = effect == "ignored" or (effect == "bars_entry" and not case.entering)
    consequence = "it may stay until then" if passed else "a called bond is out"
    return Check("called", passed, lambda: f"called on {call.public} for {call.effective}: {consequence}", [call])


def life_end(facts: Facts | Holding, rules: LifeRules, on: date) -> tuple[date | None, str]:
    """The day that a bond's life runs to, and what that day is."""
    terms = facts.terms
    end, name = workout(terms, rules) if rules.runs_to == "workout" else (terms.maturity, "maturity")
    if rules.average_life and terms.sink_schedule:
        average = average_life_date(terms, facts.amount, on)
        if average and (end is None or average < end):
            return average, "average life"
    return end, name


def _life(case: Case) -> Check | None:
    rules, events = case.rules.life, case.facts.terms_by
    end, name = life_end(case.facts, rules, case.month_end)
    if end is None:
        if rules.months_to_reset is not None and case.facts.terms.coupon_type in RESETTING:
            return None  # A perpetual that resets is judged by its reset date alone.
        return Check("life", False, lambda: "perpetual, with no date that its life runs to", events)
    months = max(rules.months, rules.months_to_enter) if case.entering else rules.months
    return _far_enough("life", name, end, months, case)


def _reset(case: Case) -> Check | None:
    terms, months = case.facts.terms, case.rules.life.months_to_reset
    if months is None or terms.coupon_type not in RESETTING:
        return None
    reset = reset_date(terms)
    if reset is None:
        return Check("reset", False, lambda: f"{terms.coupon_type} with no reset date known", case.facts.terms_by)
    return _far_enough("reset", "reset", reset, months, case)


def _far_enough(rule: str, name: str, day: date, months: int, case: Case) -> Check:
    earliest = add_months(case.month_end, months)
    return Check(
        rule,
        day >= earliest,
        lambda: f"{name} {day}, needs {earliest} or later ({months} months to run)",
        case.facts.terms_by,
    )
