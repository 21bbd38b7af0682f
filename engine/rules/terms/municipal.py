"""`universe.tax_statuses`, `states` and `frequencies`: a term is among those listed."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...machines.findings import Check, Finding, ids, one_of
from ...rulebook.tables.universe import UniverseRules


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    for rule, value, allowed in (
        ("tax_status", terms.tax_status, universe.tax_statuses),
        ("state", terms.state, universe.states),
        ("frequency", terms.frequency, () if terms.coupon_type == "zero" else universe.frequencies),
    ):
        if allowed:
            text = f"{rule.replace('_', ' ')} {value or 'not known'}, needs {one_of([*map(str, allowed)])}"
            yield Check.of(Finding(rule, value in allowed, text, ids(events)))
