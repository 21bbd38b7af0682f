"""What QuantLib cannot check: workout dates, perpetuals, announced calls, steps within a period, and blanks."""

from datetime import date, timedelta
from decimal import Decimal
from math import isfinite
from random import Random

import pytest
from pytest import approx

from fallenangel.engine.bonds.accrual import accrued
from fallenangel.engine.bonds.analytics import PricedBond, analyse
from fallenangel.events.models.terms import Terms
from support.simulated.quantlib_bonds import DAY_COUNTS

ISSUED, TODAY, MATURITY = date(2020, 1, 15), date(2022, 1, 15), date(2040, 1, 15)
CALL = date(2025, 1, 15)


def valued(price=100.0, settle=TODAY, *, call=None, accrues=True, amount=None, **terms):
    """A 6% bond that pays in January and July."""
    terms = Terms(**{"coupon": Decimal(6), "maturity": MATURITY, **terms})
    return analyse([PricedBond(terms, ISSUED, price, (), accrues, amount, call)], settle)[0]


PERPETUAL = {"maturity": None, "first_call": CALL}
RESETS = {"coupon_type": "fixed_to_fixed", "reset_date": date(2025, 4, 15)}


@pytest.mark.parametrize(
    ("terms", "settle", "workout"),
    [
        pytest.param({"first_call": CALL}, TODAY, MATURITY, id="an ordinary callable"),
        pytest.param({"first_call": CALL, "features": ("hybrid_capital",)}, TODAY, CALL, id="a hybrid"),
        pytest.param({"first_call": CALL, "sector": "bank"}, TODAY, CALL, id="senior bank debt"),
        pytest.param({"first_call": CALL, "sector": "bank"}, CALL, MATURITY, id="senior bank debt, not called"),
        pytest.param(
            {"first_call": date(2039, 2, 15), "sector": "bank"}, TODAY, MATURITY, id="callable 11 months early"
        ),
        pytest.param({"expected_maturity": CALL}, TODAY, CALL, id="a soft bullet"),
        pytest.param({"expected_maturity": CALL}, CALL, MATURITY, id="a soft bullet, extended"),
        pytest.param(PERPETUAL, TODAY, CALL, id="a perpetual"),
        pytest.param(PERPETUAL, CALL, date(2030, 1, 15), id="a perpetual, not called"),
        pytest.param(PERPETUAL, date(2030, 1, 14), date(2030, 1, 15), id="a day before its second chance"),
        pytest.param(PERPETUAL, date(2031, 6, 1), date(2035, 1, 15), id="a perpetual, twice not called"),
        pytest.param(PERPETUAL | RESETS, date(2025, 2, 1), date(2025, 4, 15), id="between first call and reset"),
        pytest.param(PERPETUAL | RESETS, date(2025, 5, 1), date(2030, 4, 15), id="a perpetual that has reset"),
        pytest.param(RESETS, TODAY, date(2025, 4, 15), id="fixed to fixed"),
        pytest.param(RESETS, date(2026, 1, 1), date(2030, 4, 15), id="fixed to fixed, after a reset"),
        pytest.param(RESETS, date(2036, 1, 1), MATURITY, id="fixed to fixed, after its last reset"),
    ],
)
def test_durations_and_life_run_to_the_workout_date(terms, settle, workout):
    bond = valued(93, settle, **terms)
    assert (bond.workout_date, bond.average_life) == (workout, approx((workout - settle).days / 365.25))
    redeemed_then = valued(93, settle, call=(workout, 100.0))
    assert bond.yield_to_workout == approx(redeemed_then.yield_to_worst)
    assert bond.modified_duration == approx(redeemed_then.modified_duration)


def test_a_perpetual_yields_its_coupon_over_its_price():
    bond = valued(75, maturity=None)
    assert (bond.yield_to_worst, bond.modified_duration) == approx((8, 1 / 0.08))
    assert (bond.yield_to_maturity, bond.workout_date, bond.average_life) == (None, None, None)
    assert bond.reason == "a perpetual has no maturity"


def test_the_worst_for_a_cheap_perpetual_is_never_to_be_called_and_for_a_dear_one_its_call():
    cheap, dear = valued(75, **PERPETUAL), valued(110, **PERPETUAL)
    assert (cheap.yield_to_worst, cheap.worst_date) == (approx(8), None)
    assert (dear.yield_to_worst, dear.worst_date) == (dear.yield_to_call, CALL)


def test_an_announced_call_is_the_only_way_left():
    bond = valued(100, call=(date(2022, 7, 15), 102.0), first_call=date(2022, 3, 15))
    assert bond.worst_date == bond.workout_date == date(2022, 7, 15)
    assert (bond.yield_to_worst, bond.yield_to_call, bond.macaulay_duration) == approx((10, 10, 0.5))
    assert bond.yield_to_maturity == approx(6)


def test_a_sinking_bond_repays_at_par_until_the_rest_is_called():
    sinks = ((date(2022, 7, 15), Decimal(200_000_000)), (date(2030, 1, 15), Decimal(100_000_000)))
    price = 53 / 1.04 + (1.5 + 51) / 1.04**2
    bond = valued(price, sink_schedule=sinks, amount=Decimal(400_000_000), call=(date(2023, 1, 15), 102.0))
    assert (bond.yield_to_call, bond.average_life) == approx((8, (181 + 365) / 2 / 365.25))


def test_coupons_at_maturity_are_one_payment():
    assert valued(220 / 1.025**36 - 12, features=("coupons_at_maturity",)).yield_to_maturity == approx(5)


@pytest.mark.parametrize("price", [0.01, 1, 100, 130, 5000])
def test_a_zero_has_its_closed_form_at_any_price(price):
    bond = valued(price, coupon_type="zero")
    assert (bond.yield_to_maturity, bond.macaulay_duration) == approx((200 * ((100 / price) ** (1 / 36) - 1), 18))


@pytest.mark.parametrize(
    ("bond", "reason"),
    [
        ({"price": 0.0, "settle": date(2022, 3, 1)}, "not above zero"),
        ({"price": 0.01, "settle": date(2022, 7, 10), "ex_dividend_days": 7}, "not above zero"),
        ({"accrues": False}, "default"),
        ({"coupon_type": "floating"}, "not known"),
        ({"coupon_type": "inflation_linked", "country": "GB", "currency": "GBP", "inflation_lag": 8}, "not known"),
        ({"settle": MATURITY}, "redeemed"),
        ({"call": (TODAY, 100.0)}, "redeemed"),
        ({"price": 20, "settle": date(2040, 1, 14)}, "no yield"),
        ({"price": 99, "settle": date(2030, 7, 30), "maturity": date(2030, 7, 31)}, "no yield"),
        ({"price": 101, "settle": date(2030, 7, 30), "maturity": date(2030, 7, 31)}, "no yield"),
    ],
)
def test_a_yield_with_no_solution_is_blank_with_its_reason(bond, reason):
    answer = valued(**bond)
    assert (answer.yield_to_maturity, answer.yield_to_worst, answer.modified_duration) == (None, None, None)
    assert reason in answer.reason


def test_a_call_whose_yield_is_too_high_to_state_is_not_the_worst():
    bond = valued(50, CALL - timedelta(1), first_call=CALL)
    assert bond.yield_to_call is None
    assert bond.yield_to_worst == bond.yield_to_maturity > 6


def odd_bond(rng):
    """Terms with dates that need not agree with one another."""

    def day():
        return date(rng.randint(2019, 2026), rng.randint(1, 12), 1) - timedelta(rng.choice([0, 1, 1, 2, 3, 17]))

    def dated(least, most):
        days = sorted({day() for _ in range(rng.choice([0, 0, 1, 3]))})
        return tuple((each, Decimal(rng.randint(least, most))) for each in days)

    dates = ("accrual_start", "first_coupon", "first_call", "reset_date", "expected_maturity")
    terms = Terms(
        coupon=Decimal(rng.randint(0, 12)),
        maturity=day() + timedelta(1461) if rng.random() < 0.95 else None,
        coupon_type=rng.choice(["fixed", "fixed", "zero", "zero_to_full", "fixed_to_fixed"]),
        features=rng.choice([(), (), (), ("coupons_at_maturity",), ("hybrid_capital",)]),
        frequency=rng.choice([1, 2, 4, 12]),
        day_count=rng.choice([*DAY_COUNTS]),
        ex_dividend_days=rng.choice([0, 0, 20]),
        coupon_schedule=dated(0, 12),
        sink_schedule=dated(0, 50),
        call_schedule=dated(99, 105),
        **{name: day() for name in dates if rng.random() < 0.3},
    )
    return PricedBond(terms, day(), rng.choice([0.5, 60, 100, 180]), dated(0, 12))


@pytest.mark.parametrize("settle", [date(2022, 1, 31), date(2023, 2, 28), date(2024, 6, 14)])
def test_odd_bonds_accrue_as_the_index_does_and_are_answered_alike_alone_or_together(settle):
    rng = Random(str(settle))
    bonds = [odd_bond(rng) for _ in range(400)]
    answers = analyse(bonds, settle)
    for bond, answer in zip(bonds, answers, strict=True):
        assert answer.accrued == approx(accrued(bond.terms, bond.issued, settle, bond.steps), abs=1e-11), bond
        assert all(isfinite(figure) for figure in answer if isinstance(figure, float)), bond
        assert answer.reason or None not in (answer.yield_to_maturity, answer.yield_to_worst, answer.convexity), bond
    assert [analyse([bond], settle)[0] for bond in bonds[::10]] == answers[::10]
