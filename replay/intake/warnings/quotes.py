"""Finds prices, deposit rates and exchange rates that seem to be in the wrong units, or the wrong way round."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise

from ....events.feeds.options import ReadOptions
from ....events.models import FxQuoted, Priced, RateQuoted
from ....events.records.prices import NO_ASK, PRICE_DECIMALS, PriceColumns
from ....store.reading.standing import announced_within
from ...view import LogView
from . import usual
from .findings import Arrival, Finding

AS_FRACTION = "Prices are in percent of par. If this file's are fractions of par, give --price-units fraction."
PER_THOUSAND = "Prices are in percent of par. If this file's are for 1,000 of par, give --price-units per-1000."
_CROSSED = "An ask is seldom below its bid. Check that the two have not changed places, and are not yields."
RATE_AS_FRACTION = "Rates are in percent a year. If this file's are fractions, give --rate-units fraction."
RATE_IN_POINTS = "Rates are in percent a year. If this file's are basis points, give --rate-units bp."
_INVERTED = "An exchange rate is US dollars for one unit of the currency. Check that these are not inverted."
_FORWARD = "A forward is the outright rate for one month, quoted as the spot is, and not its points."
#: No exchange rate of an index's currency moves so far within so long, nor lies so far from its forward.
_FAR, _SOON = 0.1, timedelta(days=35)


def doubtful_quotes(arrival: Arrival, view: LogView, options: ReadOptions) -> Iterator[Finding]:
    yield from _prices(arrival, in_percent=options.price_units is not None)
    if options.rate_units is None:
        yield from _deposit_rates(arrival)
    yield from _exchange_rates(arrival, view)


def _prices(arrival: Arrival, *, in_percent: bool) -> Iterator[Finding]:
    """A bond in default may well cost 1% of par, so low prices are doubted only where they are most of a file's."""
    singles = [(line, e.bond, float(e.bid), e.ask and float(e.ask)) for line, e in arrival.of_type(Priced)]
    low, count = sum(0 < bid < usual.PRICE_AS_FRACTION for _, _, bid, _ in singles), len(singles)
    if prices := arrival.batch.prices:
        low += int(((prices.bid > 0) & (prices.bid < usual.PRICE_AS_FRACTION * 10**PRICE_DECIMALS)).sum())
        count += len(prices)
        singles += _extremes(prices)
    for line, bond, bid, ask in singles:
        if not in_percent and 0 < bid < usual.PRICE_AS_FRACTION and low * 2 >= count:
            yield Finding(line, f"{bond} has the price {bid:g}", AS_FRACTION)
        elif not in_percent and bid > usual.PRICE_PER_THOUSAND:
            yield Finding(line, f"{bond} has the price {bid:g}", PER_THOUSAND)
        if ask and ask < bid:
            yield Finding(line, f"{bond} has the bid {bid:g} and the ask {ask:g}", _CROSSED)


def _extremes(prices: PriceColumns) -> list[tuple[int, str, float, float | None]]:
    """Each bond's first price that is low, high or crossed: the rows may be millions."""
    import numpy as np

    bid, ask, unit = prices.bid, prices.ask, 10**PRICE_DECIMALS
    rows: set[int] = set()
    for odd in (
        (bid > 0) & (bid < usual.PRICE_AS_FRACTION * unit),
        bid > usual.PRICE_PER_THOUSAND * unit,
        (ask > 0) & (ask < bid),
    ):
        places = np.flatnonzero(odd)
        rows.update(places[np.unique(prices.bond[places], return_index=True)[1]].tolist())
    return [
        (int(prices.line[n]), prices.bonds[prices.bond[n]], bid[n] / unit, None if ask[n] == NO_ASK else ask[n] / unit)
        for n in rows
    ]


def _deposit_rates(arrival: Arrival) -> Iterator[Finding]:
    for line, quote in arrival.of_type(RateQuoted):
        seen = f"{quote.currency} has the rate {quote.rate} on {quote.effective}"
        dear = any(first <= quote.effective <= last for first, last in usual.DEAR_MONEY.get(quote.currency, ()))
        if dear and 0 < quote.rate < usual.LOW_RATE:
            yield Finding(line, seen, RATE_AS_FRACTION)
        elif abs(quote.rate) > usual.HIGHEST_PERCENT and quote.currency in usual.LOW_INFLATION:
            yield Finding(line, seen, RATE_IN_POINTS)


def _exchange_rates(arrival: Arrival, view: LogView) -> Iterator[Finding]:
    quotes = list(arrival.of_type(FxQuoted))
    turned = _turned_over(quotes, view) if quotes else {}
    for line, quote in quotes:
        seen = f"{quote.currency} has the spot {quote.spot} on {quote.effective}"
        least, most = usual.DOLLARS_FOR_ONE.get(quote.currency, (0, 4))
        if not least <= quote.spot <= most:
            yield Finding(line, seen, _INVERTED)
        elif other := turned.get(line):
            yield Finding(line, f"{seen}, and {other.spot} on {other.effective}", _INVERTED)
        if quote.forward and abs(quote.forward / quote.spot - 1) > _FAR:
            yield Finding(line, f"{seen}, and the forward {quote.forward}", _FORWARD)


def _turned_over(quotes: list[tuple[int, FxQuoted]], view: LogView) -> dict[int, FxQuoted]:
    """By line, a neighbouring quote that is far from this one and near its inverse. Only so is the euro's seen."""
    days = [quote.effective for _, quote in quotes]
    with view.store.database.reading() as connection:
        stored = announced_within(connection, view.position, FxQuoted.type, min(days) - _SOON, max(days) + _SOON)
    replaced = {quote.replaces for _, quote in quotes} - {None}
    series = [(0, quote) for quote in stored if isinstance(quote, FxQuoted) and quote.id not in replaced] + quotes
    series.sort(key=lambda each: (each[1].currency, each[1].effective))
    turned = {}
    for (first_line, first), (line, second) in pairwise(series):
        neighbours = first.currency == second.currency and second.effective - first.effective <= _SOON
        if neighbours and abs(second.spot / first.spot - 1) > _FAR and abs(second.spot * first.spot - 1) < _FAR / 2:
            turned[line or first_line] = first if line else second
    return turned
