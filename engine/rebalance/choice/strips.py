"""The strips of a market's eligible bonds. A principal strip names its bond, and a coupon strip is any bond's."""

from calendar import month_name
from collections.abc import Callable, Sequence
from datetime import date

from ...calendar.months import month_of
from ...machines.findings import Check, failures, one_of
from ...market.facts import Facts
from ...rulebook.tables.choice import ChoiceRules
from ...rulebook.tables.part import Part
from ...rulebook.tables.rules import Rules
from ..rebalance import Rebalance
from .verdicts import RULE, Judge, verdict


def screens_of_stripped(rules: Rules) -> Part:
    """The index's own screens, for a coupon bond, with the size and life that a stripped bond needs."""
    universe, least = rules.universe, rules.choice.stripped_minimum
    rows = {country: row.model_copy(update={"minimum": least}) for country, row in universe.by_market.items()}
    kinds = {
        "by_market": rows,
        "minimum_amount": dict.fromkeys(universe.minimum_amount, least),
        "coupon_types": ("fixed",),
        "excluded_features": (*universe.excluded_features, "strip"),
    }
    life = rules.life.model_copy(update={"months": rules.choice.stripped_life_months, "under_months": None})
    return rules.first_part.model_copy(update={"universe": universe.model_copy(update=kinds), "life": life})


def not_a_cycle_strip(facts: Facts, rules: ChoiceRules) -> str | None:
    """Why a bond is not a strip of the index's cycles, if it is not."""
    due = facts.terms.maturity
    if "strip" not in facts.terms.features or due is None:
        return "not a strip"
    if due.day != rules.strip_day or due.month not in rules.strip_months:
        return f"due on {due}, needs {rules.strip_day} {one_of(month_name[month] for month in rules.strip_months)}"
    return None


def judge_of_strips(rebalance: Rebalance, stripped: Sequence[Facts], checks: Callable[[Facts], list[Check]]) -> Judge:
    """`stripped` are the bonds whose strips count, and `checks` tells why another's do not."""
    named = {name: facts for facts in stripped for name in _names(facts)}
    longest_first = sorted(stripped, key=lambda facts: facts.terms.maturity or date.min, reverse=True)

    def judge(facts: Facts) -> Check:
        due, name = facts.terms.maturity or date.max, facts.terms.stripped_from
        if unfit := not_a_cycle_strip(facts, rebalance.rules.choice):
            return verdict(False, lambda: unfit, facts)
        if name is None:
            if payer := next((each for each in longest_first if _pays_on(each, due)), None):
                return verdict(True, lambda: f"a coupon strip: the eligible {payer.bond} pays on {due}", facts, payer)
            return verdict(False, lambda: f"a coupon strip, and no eligible bond pays on {due}", facts)
        if bond := named.get(name):
            return verdict(True, lambda: f"the principal of {bond.bond}, which is eligible", facts, bond)
        return _refusal(rebalance, facts, name, checks)

    return judge


def _names(facts: Facts) -> list[str]:
    return [name for name in (facts.bond, facts.terms.cusip, facts.terms.isin) if name]


def _pays_on(facts: Facts, day: date) -> bool:
    end = facts.terms.maturity
    if end is None or end < day or end.day != day.day:
        return False
    return (month_of(end) - month_of(day)) % (12 // facts.terms.frequency) == 0


def _refusal(rebalance: Rebalance, strip: Facts, name: str, checks: Callable[[Facts], list[Check]]) -> Check:
    """Only sovereign bonds are looked for, since a run need hold no others."""
    known = rebalance.market.facts
    found = [known[name]] if name in known else [facts for facts in known.values() if name in _names(facts)]
    bond = min((each for each in found if each.terms.sector == "sovereign"), key=lambda f: f.bond, default=None)
    if bond is None:
        return verdict(False, lambda: f"the principal of {name}, which is no known sovereign bond", strip)
    failure = failures(checks(bond))
    text = f"the principal of {bond.bond}, which is not eligible: {failure.text if failure else 'another market'}"
    return Check(RULE, False, lambda: text, [*strip.terms_by, *(failure.events if failure else ())])
