"""`universe.minimum_denomination`: the bond is not sold in small pieces."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...machines.findings import Check
from ...rulebook.tables.universe import UniverseRules


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    stated, currency = terms.denomination, terms.currency
    if stated is not None and (least := universe.minimum_denomination.get(currency)):
        wording = f"denomination {currency} {stated:,f}, needs {currency} {least:,f} or more"
        yield Check("denomination", stated >= least, lambda: wording, events)
