"""`universe.by_market`: the bond is of a listed country, and in that country's own currency."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...machines.findings import Check, one_of
from ...rulebook.tables.universe import UniverseRules
from .listed import LONGEST_LIST_SHOWN


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    if not (markets := universe.by_market):
        return
    if (row := markets.get(terms.country)) is None:
        needed = one_of(markets) if len(markets) <= LONGEST_LIST_SHOWN else f"one of the {len(markets)} listed"
        yield Check("country", False, lambda: f"country {terms.country}, needs {needed}", events)
        return
    domestic = terms.currency == row.currency
    foreign = "" if domestic or terms.sector != "sovereign" else ": a foreign sovereign"
    wording = f"currency {terms.currency}, needs {row.currency} in {terms.country}{foreign}"
    yield Check("currency", domestic, lambda: wording, events)
