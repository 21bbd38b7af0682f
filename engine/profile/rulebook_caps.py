"""Applies a rulebook's caps on bonds, issuers and countries to a fixed list."""

from collections.abc import Sequence
from math import fsum

from ...events.codes.ratings import SCORES
from ..rulebook.tables.weights import WeightRules
from .caps import Capped, capped, capped_by_country
from .outcome import Holding


def under_caps(
    holdings: Sequence[Holding], raw: list[float], values: list[float], rules: WeightRules
) -> tuple[Capped, Capped | None]:
    """The weights under every cap, and what the cap on countries did, if there is one."""
    whole, multiple, tickers = fsum(values), rules.bond_cap_multiple, [holding.ticker for holding in holdings]
    bond_caps = [multiple * value / whole for value in values] if multiple else None
    result = capped(raw, tickers, bond_caps, rules.issuer_cap, _exempt(holdings, rules))
    if rules.country_cap is None:
        return result, None
    return capped_by_country(raw, tickers, [holding.terms.country for holding in holdings], result, rules.country_cap)


def _exempt(holdings: Sequence[Holding], rules: WeightRules) -> set[str]:
    """The tickers whose every bond is exempt from the issuer cap."""
    if not (rules.exempt_countries or rules.exempt_rating):
        return set()
    worst = SCORES[rules.exempt_rating] if rules.exempt_rating else None

    def is_exempt(holding: Holding) -> bool:
        rated = worst is not None and holding.score is not None and holding.score <= worst
        return holding.terms.sector == "sovereign" and (rated or holding.terms.country in rules.exempt_countries)

    return {each.ticker for each in holdings} - {each.ticker for each in holdings if not is_exempt(each)}
