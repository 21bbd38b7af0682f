"""The real yield of a linker that is quoted in nominal terms, which rests on an assumed rate of inflation."""

from collections.abc import Iterator
from datetime import date
from math import isfinite

import numpy as np

from ...calendar.months import first_day, month_of
from ..accrual import coupons
from ..analytics import Analytics
from ..cash_flows import Flows
from ..redemptions import PAR, PricedBond
from ..yields import solve
from .indexation import Indexation
from .releases import Published

#: What a price index is taken to grow by in a year, after its latest figure. It is the gilt market's convention.
ASSUMED_GROWTH = 1.03


def with_real_yield(analytics: Analytics, bond: PricedBond, settle: date, published: Published) -> Analytics:
    """What `analyse` gave for such a bond, with its yield and durations to maturity. Accrued interest stays real."""
    linker, maturity, often = Indexation(bond.terms, bond.issued), bond.terms.maturity, bond.terms.frequency
    dirty = bond.price + analytics.accrued * linker.on_accrued(settle, published).value
    if not (maturity and bond.accrues and bond.price > 0 and dirty > 0) or bond.call:
        return analytics
    payments = np.array([*_payments(linker, bond, settle, published)])
    if not payments.size:
        return analytics
    solved = solve(
        Flows(payments[:, 0], payments[:, 1], np.array([len(payments)])), np.array([dirty]), np.array([often])
    )
    money, macaulay, modified, convexity = (float(figures[0]) for figures in solved)
    if not isfinite(money):
        return analytics
    growth = ASSUMED_GROWTH ** (1 / often)
    real = 100 * often * ((1 + money / 100 / often) / growth - 1)
    modified, convexity = modified * growth, convexity * growth**2  # To the real yield, as any linker's.
    return analytics._replace(
        yield_to_maturity=real, yield_to_worst=real, yield_to_workout=real, macaulay_duration=macaulay,
        modified_duration=modified, convexity=convexity, duration_to_worst=modified, worst_date=maturity, reason=None,
    )  # fmt: skip


def _payments(
    linker: Indexation, bond: PricedBond, settle: date, published: Published
) -> Iterator[tuple[float, float]]:
    """Each payment in money, and the years to it."""
    latest = published.latest(bond.terms.inflation_series or "")
    if latest is None:
        return
    last_fixed = latest + linker.lag
    ratio = linker.ratio(first_day(last_fixed), published).value
    paying, day, years = coupons(bond.terms, bond.issued, bond.steps), settle, 0.0
    while period := paying.dates.period(day):
        _, end, roll = period
        years += paying.years(day, end, roll)
        if (ahead := month_of(end) - last_fixed) > 0:
            on_coupon = on_principal = ratio * ASSUMED_GROWTH ** (ahead / 12)
        else:
            on_coupon, on_principal = linker.on_coupon(end, published).value, linker.on_principal(end, published).value
        yield paying.paid_to(settle, period) * on_coupon + PAR * on_principal * (end == bond.terms.maturity), years
        day = end
