"""A bill's yield, which is simple interest and not compounded."""

from datetime import date
from math import sqrt
from typing import NamedTuple

from ...events.models.market_defaults import home_market
from ...events.models.terms import Terms
from ..calendar.months import add_months
from .redemptions import PAR


class BillYield(NamedTuple):
    """In percent a year, with the years to maturity and the price's sensitivity to that yield."""

    percent: float
    years: float
    modified: float
    convexity: float


def bill_yield(terms: Terms, price: float, settle: date, maturity: date) -> BillYield:
    """By its market's convention. With no market, a year is 360 days unless the bill's day count is ACT/365."""
    market = home_market(terms)
    basis = terms.day_count if market is None else market.bills
    year = {"bond_equivalent": (add_months(settle, 12) - settle).days, "ACT/365": 365}.get(basis, 360)
    years, gain = (maturity - settle).days / year, PAR / price - 1
    # The Treasury takes a bill with over six months to run to earn interest on a first half-year's interest.
    first = 0.5 if basis == "bond_equivalent" and maturity > add_months(settle, 6) and years > 0.5 else 0.0
    rest = years - first
    rate = 2 * gain / (years + sqrt(years**2 + 4 * first * rest * gain))
    early, late = first / (1 + rate * first), rest / (1 + rate * rest)
    return BillYield(100 * rate, years, early + late, (early + late) ** 2 + early**2 + late**2)
