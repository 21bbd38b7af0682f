"""`universe.emerging`: the bond's country is emerging."""

from collections.abc import Sequence

from ....events.models import MarketClassified
from ...machines.findings import Check, Finding, ids
from ..candidate import Candidate

_EMERGING_INCOMES = ("low", "lower_middle")


def check(candidate: Candidate) -> Check | None:
    country, listed = candidate.facts.terms.country, candidate.rules.universe.emerging
    if not listed:
        return None
    found = is_emerging(candidate.classified, listed=country in listed)
    return Check.of(found._replace(rule="emerging", text=f"country {country} is {found.text}"))


def is_emerging(stated: Sequence[MarketClassified], *, listed: bool) -> Finding:
    """Passes if a country is emerging: as an event says, or else by its income, or else as the rulebook lists it."""
    if event := next((each for each in stated if each.emerging is not None), None):
        return Finding(
            "market_class", bool(event.emerging), f"classified as {'not ' * (not event.emerging)}emerging", ids([event])
        )
    if (event := next((each for each in stated if each.income), None)) and event.income in _EMERGING_INCOMES:
        return Finding("market_class", True, f"emerging, being in the income group {event.income}", ids([event]))
    return Finding("market_class", listed, "listed as emerging" if listed else "not classified as emerging")
