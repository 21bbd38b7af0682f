"""`universe.excluded_features`: the bond has none of them."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...bonds.kinds import features_of
from ...machines.findings import Check
from ...rulebook.tables.universe import UniverseRules


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    if features := features_of(terms, universe):
        barred = [feature for feature in features if feature in universe.excluded_features]
        found = f"{', '.join(barred)} bonds are excluded" if barred else f"{', '.join(features)}: not excluded"
        yield Check("features", not barred, lambda: found, events)
