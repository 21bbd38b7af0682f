"""The rules that read only a bond's terms: what kind of bond it is, and when it is expected to end."""

from collections.abc import Sequence
from datetime import date

from ...events.codes.classifications import TIER
from ...events.models import Event
from ...events.models.terms import Feature, Terms
from ..calendar.months import add_months
from ..machines.findings import Check, one_of
from ..rulebook.corrections import Correction
from ..rulebook.tables.life import LifeRules
from ..rulebook.tables.table import Table
from ..rulebook.tables.universe import UniverseRules
from .classes import class_checks, class_of

RESETTING = ("fixed_to_float", "fixed_to_fixed")
_HYBRID_TIERS = frozenset({"T1", "T2", "T3", "Hybrid"})
_LONGEST_LIST_SHOWN = 12


def kind_checks(terms: Terms, rules: UniverseRules, events: Sequence[Event]) -> list[Check]:
    """One check for each rule on terms. `events` are those that stated the terms."""

    def among(rule: str, value: str, allowed: Sequence[str]) -> Check:
        def wording() -> str:
            needed = one_of(allowed) if len(allowed) <= _LONGEST_LIST_SHOWN else f"one of the {len(allowed)} listed"
            return f"{rule.replace('_', ' ')} {value}, needs {needed}"

        return Check(rule, value in allowed, wording, events)

    checks = [among("sector", terms.sector, rules.sectors), among("currency", terms.currency, [*rules.minimum_amount])]
    if rules.countries:
        checks.append(among("country", terms.country, rules.countries))
    checks += [
        among("market", terms.market, rules.markets),
        among("coupon_type", terms.coupon_type, rules.coupon_types),
    ]
    if terms.coupon_type == "fixed_to_float" and rules.fixed_to_float == "bank_capital":
        checks.append(_bank_capital(terms, rules, events))
    if features := features_of(terms, rules):
        barred = [feature for feature in features if feature in rules.excluded_features]
        found = f"{', '.join(barred)} bonds are excluded" if barred else f"{', '.join(features)}: not excluded"
        checks.append(Check("features", not barred, lambda: found, events))
    checks += class_checks(terms, rules, events)
    if terms.twin and rules.twins == "combined":
        checks.append(Check("twin", False, lambda: f"its amount counts with its twin, {terms.twin}", events))
    return checks


def features_of(terms: Terms, rules: Table) -> tuple[Feature, ...]:
    """The stated features, and hybrid capital where the bond's seniority tier counts as that."""
    if terms.seniority_tier is None or "hybrid_capital" in terms.features:
        return terms.features
    implied = not _HYBRID_TIERS.isdisjoint(class_of(terms, TIER)) and rules.corrected(Correction.HYBRID_TIERS)
    return (*terms.features, "hybrid_capital") if implied else terms.features


def _bank_capital(terms: Terms, rules: UniverseRules, events: Sequence[Event]) -> Check:
    hybrid = "hybrid_capital" in features_of(terms, rules) and terms.sector in ("bank", "insurance")
    call, months = first_call(terms), rules.senior_bank_call_months
    called_late = bool(
        _is_senior_bank(terms) and call and terms.maturity and add_months(call, months) >= terms.maturity
    )
    wording = (
        f"fixed_to_float {terms.debt_type} {terms.sector} debt, needs to be hybrid capital of a bank or insurer, "
        f"or senior bank debt first callable within {months} months of maturity"
    )
    return Check("fixed_to_float", hybrid or called_late, lambda: wording, events)


def _is_senior_bank(terms: Terms) -> bool:
    return terms.sector == "bank" and terms.debt_type == "senior"


def first_call(terms: Terms) -> date | None:
    """The first call date as stated, or else the first date of the call schedule."""
    return terms.first_call or (terms.call_schedule[0][0] if terms.call_schedule else None)


def reset_date(terms: Terms) -> date | None:
    """The day that the coupon first floats or resets. Unless stated, that is the first call."""
    return terms.reset_date or first_call(terms)


def workout(terms: Terms, rules: LifeRules) -> tuple[date | None, str]:
    """The day on which a bond is expected to be redeemed, and what that day is."""
    call = first_call(terms)
    if call and (
        terms.maturity is None
        or "hybrid_capital" in features_of(terms, rules)
        or (_is_senior_bank(terms) and add_months(call, rules.bank_workout_months) < terms.maturity)
    ):
        return call, "first call"
    if terms.coupon_type == "fixed_to_fixed" and (reset := reset_date(terms)):
        return reset, "reset"
    if terms.expected_maturity:
        return terms.expected_maturity, "expected maturity"
    return terms.maturity, "maturity"
