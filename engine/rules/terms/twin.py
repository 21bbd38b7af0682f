"""`universe.twins`: a line whose amount is combined with its twin's is never a member itself."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...machines.findings import Check
from ...rulebook.tables.universe import UniverseRules


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    if terms.twin and universe.twins == "combined":
        yield Check("twin", False, lambda: f"its amount counts with its twin, {terms.twin}", events)
