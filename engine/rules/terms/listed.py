"""`universe.sectors`, `countries`, `markets` and `coupon_types`, and the currencies: a term is among those listed."""

from collections.abc import Iterator, Sequence

from ....events.models import Event
from ....events.models.terms import Terms
from ...machines.findings import Check, one_of
from ...rulebook.tables.universe import UniverseRules

LONGEST_LIST_SHOWN = 12


def checks(terms: Terms, universe: UniverseRules, events: Sequence[Event]) -> Iterator[Check]:
    def among(rule: str, value: str, allowed: Sequence[str]) -> Check:
        def wording() -> str:
            needed = one_of(allowed) if len(allowed) <= LONGEST_LIST_SHOWN else f"one of the {len(allowed)} listed"
            return f"{rule.replace('_', ' ')} {value}, needs {needed}"

        return Check(rule, value in allowed, wording, events)

    yield among("sector", terms.sector, universe.sectors)
    if not universe.by_market:
        yield among("currency", terms.currency, [*universe.minimum_amount])
    if universe.countries and (not universe.by_market or terms.country in universe.by_market):
        yield among("country", terms.country, universe.countries)
    if terms.country in universe.excluded_countries:
        yield Check("country", False, lambda: f"country {terms.country} is excluded", events)
    yield among("market", terms.market, universe.markets)
    yield among("coupon_type", terms.coupon_type, universe.coupon_types)
