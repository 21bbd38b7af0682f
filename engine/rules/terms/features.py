"""`universe.excluded_features` and `required_features`: the bond has none of the first, and all of the second."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...bonds.kinds import features_of
from ...machines.findings import Check
from ...rulebook.tables.universe import UniverseRules


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    features = features_of(terms, universe)
    if lacking := [feature for feature in universe.required_features if feature not in features]:
        yield Check("features", False, lambda: f"not marked {' and '.join(lacking)}, as it needs to be", events)
    elif features:
        barred = [feature for feature in features if feature in universe.excluded_features]
        found = f"{', '.join(barred)} bonds are excluded" if barred else f"{', '.join(features)}: not excluded"
        yield Check("features", not barred, lambda: found, events)
