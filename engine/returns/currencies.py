"""A month's spot and forward rates between two currencies. A missing rate is NaN, and so is all that rests on it."""

from collections.abc import Sequence
from datetime import date, timedelta
from math import nan

import numpy as np

from ..bonds.day_arrays import Floats
from ..calendar.business_days import LAST_MONTH, Market, is_business_day
from ..calendar.months import add_months, month_of
from ..profile.carried_forward import old_rates
from .days import Close
from .quotes import Rates

_DOLLAR = "USD"
_DAY = timedelta(days=1)
_MARKETS: dict[str, Market] = {
    "AUD": "australia", "CAD": "canada", "CHF": "switzerland", "EUR": "target", "GBP": "uk", "JPY": "japan",
    "USD": "us",
}  # fmt: skip


class Exchange:
    """Rates in the `base` currency at each close, the first of which opens the month."""

    def __init__(self, rates: Rates, base: str, closes: Sequence[Close], *, adjust_forwards: bool) -> None:
        self._rates, self._base, self._closes, self._adjust = rates, base, closes, adjust_forwards
        #: What was missing or old, in words.
        self.warnings: dict[str, None] = {}

    def spots(self, currency: str) -> Floats:
        """The spot rate at each close."""
        return self._dollars(currency) / self._dollars(self._base)

    def forwards(self, currency: str) -> Floats:
        """The forward agreed at the opening for each close: the month's drop, in proportion to the days gone by."""
        spot = self.spots(currency)[0]
        forward = self._dollar_forward(currency) / self._dollar_forward(self._base)
        days = np.array([(close.settle - self._closes[0].settle).days for close in self._closes], dtype=float)
        forwards: Floats = spot + (forward - spot) * days / days[-1]
        return forwards

    def _dollars(self, currency: str) -> Floats:
        if currency == _DOLLAR:
            return np.ones(len(self._closes))
        quotes = [self._rates.exchange(currency, close.priced) for close in self._closes]
        opening, closing = self._closes[0].priced, self._closes[-1].priced
        if quotes[0] is None:
            self.warnings[f"no exchange rate for {currency} by {opening}; what rests on it is blank"] = None
        for quote, day in ((quotes[0], opening), (quotes[-1], closing)):
            if quote:
                self.warnings.update(dict.fromkeys(old_rates({currency: quote.effective}, day)))
        return np.array([float(quote.spot) if quote else nan for quote in quotes])

    def _dollar_forward(self, currency: str) -> float:
        if currency == _DOLLAR:
            return 1.0
        traded = self._closes[0].priced
        quote = self._rates.exchange(currency, traded)
        if quote is None or quote.forward is None:
            self.warnings[f"no forward rate for {currency} on {traded}; what rests on it is blank"] = None
            return nan
        spot, forward = float(quote.spot), float(quote.forward)
        return (
            adjusted_forward(spot, forward, currency, traded, self._closes[-1].through.day) if self._adjust else forward
        )


def adjusted_forward(spot: float, forward: float, currency: str, traded: date, days_in_month: int) -> float:
    """A one-month forward against the dollar, its drop scaled from the days that it runs to those of the month."""
    start, end = settlement_dates(currency, traded)
    return spot + (forward - spot) * days_in_month / (end - start).days


def settlement_dates(currency: str, traded: date) -> tuple[date, date]:
    """When a spot trade against the dollar settles, and when a one-month forward does."""
    day = traded
    for _ in range(2):
        day = _first_open(day + _DAY, currency)
    spot = _first_open(day, currency, _DOLLAR)
    return spot, _first_open(add_months(spot, 1), currency, _DOLLAR)


def _first_open(day: date, *currencies: str) -> date:
    """Where there is no calendar, only weekends are closed."""
    markets = [_MARKETS[currency] for currency in currencies if currency in _MARKETS and month_of(day) <= LAST_MONTH]
    while day.weekday() >= 5 or not all(is_business_day(day, market) for market in markets):
        day += _DAY
    return day
