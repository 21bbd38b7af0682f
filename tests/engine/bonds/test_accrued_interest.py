"""Accrued interest: against QuantLib on seeded random bonds, and by hand where QuantLib has no such bond."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
from pytest import approx

from fallenangel.engine.bonds.accrual import accrued
from fallenangel.events.models.terms import Terms
from support.simulated.quantlib_bonds import DAY_COUNTS, random_bond, to_quantlib


@pytest.mark.parametrize("first_period", ["regular", "short", "long"])
@pytest.mark.parametrize("day_count", DAY_COUNTS)
def test_random_bonds_accrue_as_in_quantlib(day_count, first_period):
    rng = Random(f"{day_count} {first_period}")
    for _ in range(60):
        terms, issued, oracle = random_bond(rng, day_count, first_period)
        days = [issued + timedelta(rng.randint(0, reach)) for reach in (20, 60, 200, 400, 700, 1500, 1500)]
        month_ends = [day.replace(day=1) - timedelta(1) for day in days]
        paid = rng.choice(oracle.cashflows()).date().to_date()
        for day in (*days, *month_ends, paid - timedelta(1), paid, paid + timedelta(1)):
            expected = oracle.accruedAmount(to_quantlib(day))
            assert accrued(terms, issued, day) == approx(expected, abs=1e-10), (terms, issued, day)


ISSUED = date(2020, 1, 15)
APRIL_15 = date(2021, 4, 15)


@pytest.mark.parametrize(
    ("terms", "settle", "expected"),
    [
        pytest.param({}, date(2020, 1, 14), 0, id="before issue"),
        pytest.param({}, date(2030, 2, 15), 0, id="after maturity"),
        pytest.param({"accrual_start": date(2019, 12, 15)}, date(2020, 1, 5), 6 * 20 / 360, id="dated before issue"),
        pytest.param({"coupon_type": "zero"}, APRIL_15, 0, id="zero"),
        pytest.param({"features": ("coupons_at_maturity",)}, APRIL_15, 7.5, id="coupons at maturity"),
        pytest.param({"maturity": None, "first_call": date(2025, 3, 15)}, APRIL_15, 0.5, id="perpetual"),
        pytest.param({"ex_dividend_days": 7}, date(2021, 7, 7), 6 * 172 / 360, id="last day cum dividend"),
        pytest.param({"ex_dividend_days": 7}, date(2021, 7, 8), -6 * 7 / 360, id="first day ex dividend"),
        pytest.param({"coupon_schedule": ((date(2021, 1, 15), 8),)}, APRIL_15, 2, id="a step on a coupon date"),
        pytest.param({"coupon_schedule": ((date(2021, 3, 15), 12),)}, APRIL_15, 2, id="a step within a period"),
        pytest.param({"coupon_type": "zero_to_full", "first_coupon": date(2021, 7, 15)}, APRIL_15, 1.5, id="full"),
        pytest.param({"coupon_type": "zero_to_full", "first_coupon": date(2022, 1, 15)}, APRIL_15, 0, id="still zero"),
        pytest.param(
            {"maturity": date(2030, 6, 30), "first_coupon": date(2020, 12, 30), "day_count": "ACT/360"},
            date(2021, 12, 31),
            6 / 360,
            id="due on 30 June, paying on the 30th",
        ),
        pytest.param(
            {"maturity": date(2030, 8, 31), "day_count": "ACT/ACT"},
            date(2020, 1, 25),
            3 * 10 / 182,
            id="a stub's notional period runs from month end to month end",
        ),
    ],
)
def test_a_six_percent_bond_paying_in_january_and_july(terms, settle, expected):
    bond = Terms(**{"coupon": Decimal(6), "maturity": date(2030, 1, 15), **terms})
    assert accrued(bond, ISSUED, settle) == approx(expected)


def test_an_event_driven_step_wins_over_the_schedule_and_is_not_remembered():
    step = date(2021, 1, 15)
    bond = Terms(coupon=Decimal(6), maturity=date(2030, 1, 15), coupon_schedule=((step, Decimal(8)),))
    answers = [accrued(bond, ISSUED, APRIL_15, steps) for steps in ((), ((step, Decimal(10)),), ())]
    assert answers == approx([2, 2.5, 2])
