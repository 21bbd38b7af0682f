"""What `discount-curve` and `liability` answer with. Rates are in percent a year, compounded twice a year."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True, slots=True)
class DiscountRate:
    """One term of a discount curve at a month's end: the government's spot rate, plus a `spread` in basis points."""

    date: date
    years: float
    government_rate: float
    spread: float
    rate: float
    discount_factor: float


@dataclass(frozen=True, slots=True)
class Liability:
    """Some payments at a month's end. `rate` is the one rate that gives them the curve's `present_value`.

    `duration` is modified, in years, and `month_return` is a fraction. A figure is None if it lacks a curve.
    """

    date: date
    present_value: float | None
    rate: float | None
    duration: float | None
    month_return: float | None
