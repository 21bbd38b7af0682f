"""Reads a month's prices into a table of bonds by days."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from ...engine.bonds.day_arrays import Floats, Ints
from ...engine.calendar.local_markets import calendar_of
from ...engine.profile.weights import PAR, clean_price
from ...engine.returns.quotes import PriceTable
from ...engine.rulebook.tables.weights import WeightRules
from ...events.records.prices import NO_ASK, PRICE_DECIMALS
from ..view import LogView

_UNITS = 10**PRICE_DECIMALS
#: Counted in so many units, any price is a whole number that a float holds exactly.
_COARSE = 10**6


def price_table(
    view: LogView, bonds: Sequence[str], first: date, last: date, rules: WeightRules, *, in_bulk: bool
) -> PriceTable:
    """A price counts from its own day, whenever it became public, so that a correction restates that day."""
    shape, start = (len(bonds), (last - first).days + 1), first.toordinal()
    clean, quoted = np.full(shape, float(PAR)), np.zeros(shape, np.int64)
    table, others = PriceTable(bonds, first, clean, quoted), bonds
    if in_bulk:
        (row, day, bid, ask), others = view.prices.columns(bonds, first, last)
        clean[row, day - start] = _mean(bid, np.where(ask == NO_ASK, bid, ask) if rules.price == "mid" else bid)
        quoted[row, day - start] = day
    unopened = [bonds[row] for row in np.flatnonzero(quoted[:, 0] == 0).tolist()]
    quotes = list(view.prices.latest(unopened, first, known=date.max).items()) if unopened else []
    if others:
        later = view.prices.between(others, first + timedelta(days=1), last)
        quotes += [(bond, quote) for bond, series in later.items() for quote in series]
    for bond, quote in quotes:
        cell = table.rows[bond], max((quote.day - first).days, 0)
        clean[cell], quoted[cell] = float(clean_price(quote, rules)), quote.day.toordinal()
    np.maximum.accumulate(quoted, axis=1, out=quoted)
    clean[:] = np.take_along_axis(clean, np.maximum(quoted - start, 0), axis=1)
    return table


def local_price_table(
    view: LogView, currencies: Mapping[str, str], first: date, last: date, rules: WeightRules, *, in_bulk: bool
) -> PriceTable:
    """As `price_table`, of bonds that each follow the market of their currency."""
    calendars = [calendar_of(currency) for currency in currencies.values()]
    start = min((each.price_day(first) for each in set(calendars)), default=first)
    return price_table(view, list(currencies), start, last, rules, in_bulk=in_bulk).over_holidays(calendars, first)


def _mean(one: Ints, other: Ints) -> Floats:
    """The float nearest to the mean of two prices in units, as their decimals would give it."""
    coarse_one, coarse_other = one // _COARSE, other // _COARSE
    means: Floats = (coarse_one + coarse_other) / (2 * _UNITS // _COARSE)
    fine = np.flatnonzero((coarse_one * _COARSE != one) | (coarse_other * _COARSE != other))
    means[fine] = [(a + b) / (2 * _UNITS) for a, b in zip(one[fine].tolist(), other[fine].tolist(), strict=True)]
    return means
