"""`universe.defaulted_sovereigns`: the bonds that a default does not keep out, which several screens ask about."""

from ...events.codes.ratings import DEFAULT_SCORE, SCORES
from ..market.facts import Facts
from ..rulebook.tables.universe import UniverseRules

#: Such a member stays while it has this long to its legal maturity.
MONTHS_TO_RUN = 1


def is_spared(facts: Facts, universe: UniverseRules, *, entering: bool) -> bool:
    """Whether a bond is a sovereign in default, by an event or by a rating, that may enter or stay all the same."""
    rule = universe.defaulted_sovereigns
    if rule == "leave" or facts.terms.sector != "sovereign" or (entering and rule == "stay"):
        return False
    return bool(facts.default) or any(symbol and SCORES[symbol] == DEFAULT_SCORE for symbol in facts.symbols)
