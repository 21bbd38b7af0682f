"""Interest rates, exchange rates and the price of credit risk: invented paths with the broad shape of history."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from random import Random

import numpy as np
from numpy.typing import NDArray

from ...engine.calendar.business_days import last_business_day
from .timeline import Record, Timeline, record

Floats = NDArray[np.float64]
#: Days as `date.toordinal()`.
Days = NDArray[np.int64]
#: Values at points in time, joined by straight lines and flat beyond the ends. 2020.5 is the middle of 2020.
_Path = Mapping[float, float]

# fmt: off
_DOLLAR_DEPOSIT: _Path = {
    2001: 6, 2002: 1.8, 2004.4: 1, 2006.5: 5.3, 2007.7: 5.3, 2009: 0.3, 2015.9: 0.2, 2019: 2.4, 2020.15: 1.6,
    2020.25: 0.1, 2022.1: 0.1, 2023.5: 5.3, 2024.7: 5.3, 2026: 3.7,
}
_EURO_DEPOSIT: _Path = {
    2001: 4.8, 2003.5: 2.1, 2005.9: 2.1, 2008.7: 4.4, 2009.6: 0.5, 2011.5: 1.3, 2012.6: 0.1, 2016.3: -0.4,
    2022.5: -0.5, 2023.7: 3.9, 2024.4: 3.8, 2025.5: 1.9,
}
_DOLLAR_YIELD: _Path = {
    2001: 5.1, 2003.5: 3.1, 2006.5: 5.1, 2009: 2, 2010.2: 3.2, 2012.6: 1.1, 2014: 2.4, 2016.5: 1.3, 2018.8: 3.1,
    2020.1: 1.5, 2020.25: 0.6, 2020.6: 0.45, 2022: 1.4, 2022.8: 4.1, 2023.3: 3.5, 2023.8: 4.8, 2026: 3.9,
}
_EURO_YIELD: _Path = {2001: 4.7, 2005.6: 3, 2008.5: 4.5, 2012.5: 1, 2016.5: -0.3, 2021.9: -0.4, 2022.9: 2.3}
#: What all spreads are multiplied by.
_STRESS: _Path = {
    2001: 1.3, 2002.8: 1.7, 2004: 0.85, 2007.4: 0.7, 2008.6: 1.5, 2008.92: 3.2, 2009.9: 1.35, 2011.3: 1.05,
    2011.78: 1.65, 2013: 1.1, 2014.5: 0.8, 2016.12: 1.5, 2017: 0.9, 2018.75: 0.75, 2019: 1.1, 2020.13: 0.8,
    2020.225: 2.4, 2020.3: 1.7, 2020.6: 1.2, 2021.5: 0.72, 2022.5: 1.15, 2024: 0.8, 2026: 0.7,
}
#: For each currency: its deposit rate, its government yield, points added to both, and its value in US dollars.
_CURRENCIES: Mapping[str, tuple[_Path, _Path, float, _Path]] = {
    "USD": (_DOLLAR_DEPOSIT, _DOLLAR_YIELD, 0, {2001: 1}),
    "EUR": (_EURO_DEPOSIT, _EURO_YIELD, 0, {2001: 0.9, 2008.5: 1.55, 2014.3: 1.35, 2015.2: 1.1, 2026: 1.12}),
    "GBP": (_DOLLAR_DEPOSIT, _DOLLAR_YIELD, 0.1, {2001: 1.45, 2008: 2, 2009: 1.55, 2015.5: 1.55, 2016.8: 1.28}),
    "CHF": (_EURO_DEPOSIT, _EURO_YIELD, -0.5, {2001: 0.6, 2011.6: 1.15, 2018: 1.01, 2026: 1.2}),
    "SEK": (_EURO_DEPOSIT, _EURO_YIELD, 0.2, {2001: 0.1, 2008.5: 0.165, 2014: 0.15, 2016: 0.118, 2026: 0.1}),
}
# fmt: on
_NOISE_MEMORY_DAYS = 120
_DAYS_A_YEAR = 365.2425


@dataclass(frozen=True, slots=True)
class Economy:
    """One value for each calendar day from `origin`. Rates are in percent a year, `spot` in US dollars for one unit."""

    origin: int
    stress: Floats
    deposit: Mapping[str, Floats]
    government: Mapping[str, Floats]
    spot: Mapping[str, Floats]


def simulate_economy(timeline: Timeline, rng: Random) -> Economy:
    """The paths, with daily noise, from a month before the market opens."""
    days = np.arange(timeline.start.toordinal() - 31, timeline.end.toordinal() + 1)
    years = 2000 + (days - date(2000, 1, 1).toordinal()) / _DAYS_A_YEAR

    def along(path: _Path) -> Floats:
        return np.interp(years, list(path), list(path.values()))

    def noise(daily: float) -> Floats:
        shocks = [rng.gauss(0, daily) for _ in range(len(days) + 5 * _NOISE_MEMORY_DAYS - 1)]
        return np.convolve(shocks, np.exp(-np.arange(5 * _NOISE_MEMORY_DAYS) / _NOISE_MEMORY_DAYS), "valid")

    deposit, government, spot = {}, {}, {}
    for currency, (short, long, added, dollars) in _CURRENCIES.items():
        deposit[currency] = along(short) + added
        government[currency] = along(long) + added + noise(0.022)
        spot[currency] = along(dollars) * np.exp(noise(0 if currency == "USD" else 0.004))
    return Economy(int(days[0]), along(_STRESS) * np.exp(noise(0.007)), deposit, government, spot)


def term_rates(economy: Economy, timeline: Timeline) -> Iterator[Record]:
    """Three-month rates at each month end: deposits a little above the one-month rate, and dollar bills below it."""
    for month in timeline.months:
        day = last_business_day(month)
        for currency, curve, margin in (*((each, "deposit", 0.1) for each in economy.deposit), ("USD", "bill", -0.1)):
            rate = round(float(economy.deposit[currency][day.toordinal() - economy.origin]) + margin, 3)
            yield record("curve_quoted", day, currency=currency, curve=curve, months=3, rate=rate)


def quotes(economy: Economy, timeline: Timeline) -> Iterator[Record]:
    """Deposit and exchange rates at each month end. A forward is the spot at covered interest parity."""
    for month in range(timeline.months.start - 1, timeline.months.stop):
        day = last_business_day(month)
        n = day.toordinal() - economy.origin
        rates = {currency: round(float(path[n]), 3) for currency, path in economy.deposit.items()}
        for currency, rate in rates.items():
            yield record("rate_quoted", day, currency=currency, rate=rate)
            if currency != "USD":
                spot = round(float(economy.spot[currency][n]), 6)
                forward = round(spot * (1200 + rates["USD"]) / (1200 + rate), 6)
                yield record("fx_quoted", day, currency=currency, spot=spot, forward=forward)
