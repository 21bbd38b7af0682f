"""The one-notch downgrades that would turn an investment-grade bond into high yield."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from ...engine.market.facts import Facts
from ...engine.market.index_rating import Scale, is_high_yield, is_investment_grade
from ...events.codes.ratings import LETTER_SCALE, MOODYS_SCALE
from ...events.models import RatingChanged

# C is the floor: a notch further is a default, which is no mere downgrade.
NOTCH_BELOW = {
    symbol: scale[place + 1] for scale in (LETTER_SCALE, MOODYS_SCALE) for place, symbol in enumerate(scale[:20])
}


class Downgrade(NamedTuple):
    """One agency cuts every live bond that it rates in a ticker_debt. The `falling` bonds lose investment grade."""

    agency: str
    cuts: dict[str, RatingChanged]
    falling: list[Facts]

    def symbols(self, facts: Facts) -> str:
        """A bond's rating by this agency, before and after."""
        return f"{facts.symbols[facts.scale.places[self.agency]]} to {self.cuts[facts.bond].rating}"


def downgrades(bonds: Iterable[Facts], scale: Scale, day: date) -> Iterator[list[Downgrade]]:
    """For each ticker_debt one notch from high yield, the downgrades on a day that would make a bond of it fall."""
    ticker_debts: dict[tuple[str, str], list[Facts]] = defaultdict(list)
    for facts in bonds:
        if not facts.retired_by(day):
            ticker_debts[facts.ticker, facts.terms.debt_type].append(facts)
    for live in ticker_debts.values():
        if found := [each for agency in scale.agencies if (each := _downgrade(live, scale, agency, day))]:
            yield found


def _downgrade(bonds: list[Facts], scale: Scale, agency: str, day: date) -> Downgrade | None:
    place = scale.places[agency]
    lower = {facts: symbol for facts in bonds if (symbol := NOTCH_BELOW.get(facts.symbols[place] or ""))}
    falling = [
        facts
        for facts, symbol in lower.items()
        if is_investment_grade(facts.score)
        and is_high_yield(scale[(*facts.symbols[:place], symbol, *facts.symbols[place + 1 :])])
    ]
    if not falling:
        return None
    cuts = {
        facts.bond: RatingChanged(effective=day, bond=facts.bond, agency=agency, rating=symbol)
        for facts, symbol in lower.items()
    }
    return Downgrade(agency, cuts, falling)
