"""One currency's government curve on one day: discount factors, zero rates and par yields at any term."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from ..day_arrays import Floats

#: The kinds of quote that make a curve, the preferred one first.
KINDS = ("zero", "par")
#: How far the curve moves each way for effective duration and convexity, in percent.
SHIFT = 0.25
_HALF_YEARS = np.arange(1, 201) / 2


class Curve:
    """`quotes` are rates by term in years. Every rate is in percent a year, compounded twice a year.

    Quotes are joined by straight lines and are flat beyond both ends. That gives a discount factor for each half year
    to 100 years, and forward rates are constant between those and after them. A par yield for under six months is
    simple interest. Raises ValueError if the quotes give a discount factor that is not above zero.
    """

    def __init__(self, day: date, kind: str, quotes: Mapping[float, float]) -> None:
        self.day, self.kind, self.quotes = day, kind, dict(sorted(quotes.items()))
        terms, rates = np.array(list(self.quotes)), np.array(list(self.quotes.values()))
        is_zero = kind == "zero"
        knots = np.union1d(_HALF_YEARS, terms if is_zero else terms[terms < _HALF_YEARS[0]])
        at_knots = np.interp(knots, terms, rates) / 100
        with np.errstate(all="ignore"):
            factors = (1 + at_knots / 2) ** (-2 * knots) if is_zero else _bootstrapped(knots, at_knots)
            self._knots, self._logs = np.append(0.0, knots), np.append(0.0, np.log(factors))
        if not np.isfinite(self._logs).all() or at_knots.min() <= -2:
            raise ValueError("its rates give a discount factor that is not above zero")
        self._par = self._par_from_zero(knots[knots < _HALF_YEARS[0]]) if is_zero else (terms, rates)

    def log_discount(self, years: Floats) -> Floats:
        """The logarithm of the value of 1 that is paid in so many years."""
        last_forward = (self._logs[-2] - self._logs[-1]) / (self._knots[-1] - self._knots[-2])
        logs: Floats = np.interp(years, self._knots, self._logs) - last_forward * np.maximum(years - self._knots[-1], 0)
        return logs

    def discount(self, years: Floats) -> Floats:
        return np.exp(self.log_discount(years))

    def zero_rate(self, years: Floats) -> Floats:
        """For terms above zero."""
        return 200 * np.expm1(-self.log_discount(years) / years / 2)

    def par_yield(self, years: Floats) -> Floats:
        return np.interp(years, *self._par)

    def shifts(self) -> list["Curve"]:
        """The curve with every quote lower by `SHIFT`, and with every quote higher."""
        moved = ({term: rate + shift for term, rate in self.quotes.items()} for shift in (-SHIFT, SHIFT))
        return [Curve(self.day, self.kind, quotes) for quotes in moved]

    def _par_from_zero(self, short_terms: Floats) -> tuple[Floats, Floats]:
        factors = self.discount(_HALF_YEARS)
        yields = np.append(self.zero_rate(short_terms), 200 * (1 - factors) / factors.cumsum())
        return np.append(short_terms, _HALF_YEARS), yields


def _bootstrapped(knots: Floats, par_yields: Floats) -> Floats:
    """The discount factors at which a bond that pays each par yield is worth par."""
    factors, annuity = [], 0.0
    for years, rate in zip(knots, par_yields, strict=True):
        factors.append((1 - rate * annuity) / (1 + rate * min(years, 0.5)))
        if years >= _HALF_YEARS[0]:
            annuity += factors[-1] / 2
    return np.array(factors)
