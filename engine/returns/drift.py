"""The weights that a profile's holdings have come to by a rebalance that is called off."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from math import fsum, isnan

from ...events.records.prices import Quote
from ..bonds.linkers.releases import Releases
from ..profile.weights import WEIGHT_DECIMALS, Weighted, Weights, indexed, value_of
from ..rulebook.tables.rules import Rules
from .positions import Position

#: The last quotes of some bonds by a day.
LatestQuotes = Callable[[list[str], date], Mapping[str, Quote]]


def carried_over(
    fixed: Weights,
    positions: Sequence[Position],
    rules: Rules,
    latest: LatestQuotes,
    moves: Mapping[str, float],
    releases: Releases,
) -> Weights:
    """Each member's position runs from the rebalance that `fixed` its weight. No cap or tilt is applied again.

    `moves` are the currencies' rates over what they were then. The cash that live bonds have paid is spread over all.
    """
    quotes = latest(sorted({bond for each in positions for bond in each.priced_as}), positions[0].closes[-1].priced)
    members, values = [], []
    for before, position in zip(fixed.members, positions, strict=True):
        now, kept = _revalued(position, rules, quotes, latest, releases), position.par_kept()
        members.append(now._replace(weight=before.weight, cap=before.cap, share=before.share * kept))
        par = (before.weight or 0.0) / before.dirty if before.dirty else 0.0
        values.append(par * kept * now.dirty * moves.get(before.holding.terms.currency, 1.0))
    if isnan(total := fsum(values)):  # An index ratio is missing.
        members = [each._replace(weight=None) for each in members]
    elif total:
        weights = (round(value / total, WEIGHT_DECIMALS) for value in values)
        members = [each._replace(weight=weight) for each, weight in zip(members, weights, strict=True)]
    return fixed._replace(members=members)


def _revalued(
    position: Position, rules: Rules, quotes: Mapping[str, Quote], latest: LatestQuotes, releases: Releases
) -> Weighted:
    """A member at the last close. One that is redeemed stands at the cash that it paid, which is never stale."""
    known, close, bond = position.closing, position.closes[-1], position.holding.bond
    day, price = known.redeemed or (close.settle, None)
    if known.redeemed:
        quotes = latest(sorted({bond, known.priced_as}), min(day, close.priced))
    quote = quotes.get(known.priced_as) or quotes.get(bond)
    if price is not None:
        quote = Quote(close.priced, price, None)
    elif known.redeemed and quote:
        quote = quote._replace(day=close.priced)
    # The amount is still in the currency that it was fixed in.
    terms = known.facts.terms.changed({"currency": position.holding.terms.currency})
    holding = position.holding._replace(terms=terms, steps=known.facts.steps, accrues=known.accrues)
    return indexed(value_of(holding, quote, rules, day), rules, day, releases.on(close.day))
