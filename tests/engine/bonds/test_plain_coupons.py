"""Coupons over arrays are those of one bond at a time, bit for bit."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest

from fallenangel.engine.bonds.accrual import coupons
from fallenangel.engine.bonds.day_arrays import DAY_COUNT_CODES, unpacked
from fallenangel.engine.bonds.plain_coupons import PlainCoupons
from fallenangel.engine.calendar.months import add_months, month_end, month_of
from fallenangel.events.models.terms import Terms


def random_bond(rng, opening):
    issued = opening - timedelta(rng.randint(-20, 500))
    maturity = opening + timedelta(rng.randint(25, 900))
    if rng.random() < 0.5:
        maturity = month_end(month_of(maturity)) - timedelta(rng.randint(0, 3))
    first = rng.choice([None, None, add_months(maturity, -12), issued + timedelta(rng.randint(1, 400))])
    terms = Terms(
        coupon=Decimal(rng.randint(0, 1200)) / 100,
        maturity=maturity,
        coupon_type=rng.choice(["fixed", "fixed", "step", "zero"]),
        coupon_schedule=rng.choice([(), (), ((add_months(maturity, -24), Decimal(3)),)]),
        frequency=rng.choice([1, 2, 4, 12]),
        day_count=rng.choice([*DAY_COUNT_CODES]),
        first_coupon=first,
        accrual_start=rng.choice([None, issued - timedelta(rng.randint(0, 40))]),
    )
    steps = [
        (issued + timedelta(rng.randint(0, 600)), Decimal(rng.randint(0, 9))) for _ in range(rng.choice([0, 0, 2]))
    ]
    return terms, issued, tuple(sorted(steps))


@pytest.mark.parametrize("opening", [date(2020, 1, 31), date(2021, 2, 28), date(2021, 2, 1), date(2022, 7, 31)])
def test_accrued_interest_and_the_next_coupon(opening):
    rng, days = Random(opening.toordinal()), [opening + timedelta(n) for n in range(32)]
    bonds = [random_bond(rng, opening) for _ in range(1000)]
    plain = PlainCoupons(*zip(*bonds, strict=True), days)
    accrued, coupon = plain.accrued(), plain.coupon()
    assert plain.covered.sum() > 400
    for row in plain.covered.nonzero()[0]:
        one = coupons(*bonds[row])
        period = one.dates.period(opening)
        assert accrued[row].tolist() == [one.accrued(day) for day in days], bonds[row]
        assert unpacked(int(plain.due[row])) == period[1], bonds[row]
        assert period[1] > days[-1] or coupon[row] == one.paid(period), bonds[row]
