"""`universe.callable_zeros`: a zero-coupon bond has no call date."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...machines.findings import Check
from ...rulebook.tables.universe import UniverseRules


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    if not universe.callable_zeros and terms.coupon_type == "zero" and (terms.first_call or terms.call_schedule):
        yield Check("callable_zero", False, lambda: f"callable zero-coupon {terms.sector} bonds are excluded", events)
