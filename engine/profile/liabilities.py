"""What payments are worth on a discount curve, and the one rate that gives the same value."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from ...events.batches.liabilities import Payment
from ..bonds.analytics import DAYS_A_YEAR
from ..bonds.day_arrays import Floats
from .discount_curve import DiscountCurve

_HALVINGS = 60


class Valued(NamedTuple):
    """`rate` is in percent a year, compounded twice a year. `duration` is the modified duration at that rate."""

    present_value: float
    rate: float | None
    duration: float | None


def valued(payments: Sequence[Payment], curve: DiscountCurve, day: date) -> Valued:
    """Of the payments after a day. With none there is no rate."""
    years, amounts = _due(payments, day)
    if not amounts.any():
        return Valued(0.0, None, None)
    value, spots = float(amounts @ curve.discount(years)), curve.spot_rates(years)
    # No amount is negative, so the rate lies between the lowest and the highest spot rate.
    low, high = float(spots.min()), float(spots.max())
    for _ in range(_HALVINGS):
        rate = (low + high) / 2
        values = amounts * (1 + rate / 200) ** (-2 * years)
        low, high = (rate, high) if values.sum() > value else (low, rate)
    return Valued(value, rate, float(values @ years / values.sum()) / (1 + rate / 200))


def month_return(
    payments: Sequence[Payment], before: DiscountCurve, opened: date, now: DiscountCurve, closed: date
) -> float | None:
    """The change in value of the payments that were owed as a month opened. One made during it counts in full."""
    years, amounts = _due(payments, opened)
    if not amounts.any():
        return None
    gone = (closed - opened).days / DAYS_A_YEAR if isinstance(payments[0].due, date) else 1 / 12
    return float(amounts @ now.discount(np.maximum(years - gone, 0)) / (amounts @ before.discount(years))) - 1


def _due(payments: Sequence[Payment], day: date) -> tuple[Floats, Floats]:
    years = np.array([(due - day).days / DAYS_A_YEAR if isinstance(due, date) else due for due, _ in payments])
    return years[years > 0], np.array([amount for _, amount in payments])[years > 0]
