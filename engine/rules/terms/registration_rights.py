"""`universe.registration_rights`: a 144A bond has them."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...machines.findings import Check
from ...rulebook.tables.universe import UniverseRules

_WORDING = {
    True: "144A with registration rights",
    False: "144A without registration rights, needs them",
    None: "144A, taken to have registration rights, since no event says",
}


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    if terms.market == "144a" and terms.currency in universe.registration_rights:
        rights = terms.registration_rights
        yield Check("registration_rights", rights is not False, lambda: _WORDING[rights], events)
