"""Finds curve rates, price levels and central banks' holdings that are unlikely to be meant."""

from collections.abc import Iterator
from itertools import pairwise

from ....engine.calendar.months import read_month
from ....events.feeds.options import ReadOptions
from ....events.models import AmountChanged, CentralBankHeld, CurveQuoted, Event, InflationPublished, TermsEvent
from ...bonds import Bonds
from ...view import LogView
from . import usual
from .findings import Arrival, Finding
from .quotes import RATE_AS_FRACTION, RATE_IN_POINTS

_ABOVE_AMOUNT = "A central bank cannot hold more than is outstanding. Check the units, and that no tap is missing."
_JUMP = "A price index seldom moves by half in a month. Check that it is a level, of one series on one base."
_EARLY = "`effective` is the day of a figure's release, which comes after its month has begun."
#: Ten years and more have never yielded under this for long, in any currency that has not had negative rates.
_LOWEST_LONG_YIELD, _LONG_MONTHS = 0.2, 120


def doubtful_government_values(arrival: Arrival, view: LogView, options: ReadOptions) -> Iterator[Finding]:
    if options.rate_units is None:
        yield from _curve_rates(arrival)
    yield from _price_levels(arrival)
    yield from _holdings(arrival, view)


def _curve_rates(arrival: Arrival) -> Iterator[Finding]:
    for line, quote in arrival.of_type(CurveQuoted):
        seen = f"{quote.currency} has the rate {quote.rate} for {quote.months} months on {quote.effective}"
        dear = any(first <= quote.effective <= last for first, last in usual.DEAR_MONEY.get(quote.currency, ()))
        long = quote.months >= _LONG_MONTHS and quote.currency not in usual.ONCE_NEGATIVE
        if (dear and 0 < quote.rate < usual.LOW_RATE) or (long and 0 < quote.rate < _LOWEST_LONG_YIELD):
            yield Finding(line, seen, RATE_AS_FRACTION)
        elif abs(quote.rate) > usual.HIGHEST_PERCENT and quote.currency in usual.LOW_INFLATION:
            yield Finding(line, seen, RATE_IN_POINTS)


def _price_levels(arrival: Arrival) -> Iterator[Finding]:
    figures = sorted(arrival.of_type(InflationPublished), key=lambda each: (each[1].series, each[1].month))
    for line, figure in figures:
        if f"{figure.effective}"[:7] < figure.month or f"{figure.effective}" == f"{figure.month}-01":
            yield Finding(line, f"{figure.series} for {figure.month} is released on {figure.effective}", _EARLY)
    for (_, before), (line, figure) in pairwise(figures):
        follows = before.series == figure.series and read_month(figure.month) - read_month(before.month) <= 1
        if follows and abs(figure.level - before.level) * 2 > before.level:
            yield Finding(line, f"{figure.series} goes from {before.level} to {figure.level} in {figure.month}", _JUMP)


def _holdings(arrival: Arrival, view: LogView) -> Iterator[Finding]:
    """Each bond's largest holding is set against its amount on that day, from the log and the file."""
    largest: dict[str, tuple[int, CentralBankHeld]] = {}
    for line, held in arrival.of_type(CentralBankHeld):
        if held.bond not in largest or held.amount > largest[held.bond][1].amount:
            largest[held.bond] = line, held
    if not largest:
        return
    stated: list[Event] = [e for _, e in arrival.stating("amount") if isinstance(e, TermsEvent | AmountChanged)]
    aliases = view.aliases(largest)
    bonds = Bonds([*view.events_about(largest), *view.resolved(stated)])
    for line, held in largest.values():
        facts = bonds.on(held.effective).facts(aliases.bond(held.bond))
        if facts and facts.amount is not None and held.amount > facts.amount:
            yield Finding(line, f"{held.bond} has {held.amount:,f} held, of {facts.amount:,f}", _ABOVE_AMOUNT)
