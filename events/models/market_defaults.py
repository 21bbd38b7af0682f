"""The terms that a sovereign bond in its own currency takes from its market, where no event states them."""

from collections.abc import Container, Mapping
from typing import Any

from msgspec.structs import replace

from ..codes.conventions import Conventions, conventions
from .terms import DEFAULTED_TERMS, Terms

_PLAIN = Terms()
_CONVENTIONAL = (
    "frequency", "day_count", "ex_dividend_days", "ex_dividend_calendar", "month_end_roll",
    "inflation_series", "inflation_lag",
)  # fmt: skip


def home_market(terms: Terms) -> Conventions | None:
    """None unless the bond is a sovereign's, in the currency of a market that the table has."""
    market = conventions().get(terms.country) if terms.sector == "sovereign" else None
    return market if market and terms.currency in (market.currency, market.unit) else None


def with_conventions(terms: Terms, stated: Container[str]) -> Terms:
    """A bond that has no home market, or has one no longer, has the usual defaults."""
    defaults = {term: getattr(_PLAIN, term) for term in _CONVENTIONAL if term not in stated}
    return replace(terms, **defaults | _from_market(terms, stated))


def defaults_taken(stated: Mapping[str, Any]) -> list[str]:
    """What an issue with these terms is taken to have besides, each as an ingest reports it."""
    taken = {term: getattr(_PLAIN, term) for term in DEFAULTED_TERMS if term not in stated}
    if stated.get("sector") != "sovereign" or not (market := home_market(terms := Terms(**stated))):
        return [f"{term}={value}" for term, value in taken.items()]
    own = _from_market(terms, stated)
    notes = [f"{term}={value}" for term, value in taken.items() if term not in own]
    del own["month_end_roll"]
    if own.pop("ex_dividend_calendar", None):
        own["ex_dividend_days"] = f"{own['ex_dividend_days']} business days"
    for term, value in own.items():
        confirmed = (market.linked if term.startswith("inflation") else market).confirmed
        notes.append(f"{term}={value} {'as' if confirmed else 'assumed'} in {terms.country}")
    return notes


def _from_market(terms: Terms, stated: Container[str]) -> dict[str, Any]:
    market = home_market(terms)
    if market is None:
        return {}
    own = {"frequency": market.frequency, "day_count": market.day_count, "month_end_roll": market.month_end_roll}
    if market.ex_dividend_days and terms.coupon_type != "zero" and "ex_dividend_days" not in stated:
        own |= {"ex_dividend_days": market.ex_dividend_days, "ex_dividend_calendar": market.ex_dividend_calendar}
    if terms.coupon_type == "inflation_linked" and terms.currency != market.unit and (linked := market.linked).series:
        own |= {"inflation_series": linked.series, "inflation_lag": linked.lag}
        own["frequency"] = linked.frequency or market.frequency
    return {term: value for term, value in own.items() if term not in stated}
