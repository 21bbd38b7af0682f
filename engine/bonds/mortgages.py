"""What mortgage pools pay at a stated prepayment speed, and the analytics that follow. No speed is ever estimated."""

from collections.abc import Collection
from datetime import date

import numpy as np

from ...events.records.cohorts import Balance
from ..calendar.months import month_of
from .analytics import Analytics
from .cash_flows import Flows
from .day_arrays import Floats
from .prepayment import Speed
from .yields import solve

#: The day of the next month on which each programme passes a month's payments through.
_PAYMENT_DAYS = {
    "fannie_umbs": 25, "freddie_umbs": 25, "freddie_pc": 15, "ginnie_1": 15, "ginnie_2": 20, "ginnie_2_custom": 20,
}  # fmt: skip
#: 100 PSA rises evenly to this many percent a year, over a loan's first so many months.
_PSA_CPR, _PSA_MONTHS = 6, 30


def at_speed(pools: Collection[Balance], speed: Speed, settle: date, price: float, accrued: float) -> Analytics:
    """Of a pool or a cohort at a clean price. Each pool runs off by itself, and time is counted 30/360."""
    live = [each for each in pools if each.amount and month_of(each.pool.maturity) > month_of(settle)]
    if not live:
        return Analytics(accrued, reason="nothing is outstanding")
    months = max(month_of(each.pool.maturity) for each in live) - month_of(settle)
    principal, interest = paid = np.zeros((2, months))
    for each in live:
        own = _run_off(each, speed, settle)
        paid[:, : own.shape[1]] += own
    paid *= 100 / principal.sum()
    times = (30 * np.arange(1, months + 1) + _PAYMENT_DAYS[live[0].pool.programme] - settle.day) / 360
    life = float(principal @ times) / 100
    if price <= 0:
        return Analytics(accrued, average_life=life, reason="the price is not above zero")
    solved = solve(Flows(principal + interest, times, np.array([months])), np.array([price + accrued]), np.array([12]))
    rate, macaulay, modified, convexity = (float(figure[0]) for figure in solved)
    if not np.isfinite([rate, macaulay, modified, convexity]).all():
        return Analytics(accrued, average_life=life, reason="no yield gives this price")
    return Analytics(accrued, rate, None, rate, rate, macaulay, modified, convexity, modified, life)


def _run_off(balance: Balance, speed: Speed, settle: date) -> Floats:
    """Two rows: the principal and the interest for each month, from that of settlement on."""
    pool = balance.pool
    months = month_of(pool.maturity) - month_of(settle)
    to_run = np.arange(months, -1, -1)
    rate = float(pool.loan_rate or pool.coupon) / 1200
    scheduled = 1 - (1 + rate) ** -to_run if rate else to_run.astype(float)
    age = np.clip(12 * pool.loan_years - to_run[1:], 1, _PSA_MONTHS)
    cpr = speed.percent * (_PSA_CPR / 100 * age / _PSA_MONTHS if speed.unit == "PSA" else np.ones(months))
    surviving = np.cumprod(np.append(1, (1 - np.minimum(cpr, 100) / 100) ** (1 / 12)))
    left = float(balance.amount) * scheduled / scheduled[0] * surviving
    return np.array([-np.diff(left), left[:-1] * float(pool.coupon) / 1200])
