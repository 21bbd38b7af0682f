"""`universe.fixed_to_float`: such a bond is a bank's or insurer's capital, or bank debt callable near maturity."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...bonds.kinds import features_of, is_senior_bank
from ...bonds.workout import first_call
from ...calendar.months import add_months
from ...machines.findings import Check
from ...rulebook.tables.universe import UniverseRules


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    if terms.coupon_type != "fixed_to_float" or universe.fixed_to_float != "bank_capital":
        return
    hybrid = "hybrid_capital" in features_of(terms, universe) and terms.sector in ("bank", "insurance")
    call, months = first_call(terms), universe.senior_bank_call_months
    called_late = bool(is_senior_bank(terms) and call and terms.maturity and add_months(call, months) >= terms.maturity)
    wording = (
        f"fixed_to_float {terms.debt_type} {terms.sector} debt, needs to be hybrid capital of a bank or insurer, "
        f"or senior bank debt first callable within {months} months of maturity"
    )
    yield Check("fixed_to_float", hybrid or called_late, lambda: wording, events)
