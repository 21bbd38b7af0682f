"""Curves, spreads and effective durations, against QuantLib and closed forms."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

import numpy as np
import pytest
import QuantLib as ql  # noqa: N813
from pytest import approx

from fallenangel.engine.bonds.analytics import PricedBond, analyse
from fallenangel.engine.bonds.spreads.curve import Curve
from fallenangel.engine.bonds.spreads.measures import measure
from fallenangel.events.models.terms import Terms

DAY, ISSUED = date(2024, 3, 15), date(2020, 3, 15)
RISING = Curve(DAY, "par", {0.25: 3.0, 2: 3.6, 5: 4.1, 10: 4.5, 30: 4.8})
INVERTED = Curve(DAY, "zero", {0.25: 5.5, 2: 4.9, 5: 4.3, 30: 4.4})
FLAT = Curve(DAY, "par", {10: 4.0})
BASIS = ql.Actual36525()
QUOTED = BASIS, ql.Compounded, ql.Semiannual


def bond(price=100.0, coupon=6, maturity=date(2034, 3, 15), call=None, **terms):
    return PricedBond(Terms(coupon=Decimal(coupon), maturity=maturity, **terms), ISSUED, price, call=call)


def measured(*bonds, curve=FLAT):
    return measure(bonds, analyse(bonds, DAY), {"USD": curve}, DAY)


def in_quantlib(priced, curve, steps=400):
    day, terms = ql.Date.from_date, priced.terms
    ql.Settings.instance().evaluationDate = day(DAY)
    days = np.arange(0, 12_000, 15)
    factors = curve.discount(days / 365.25).tolist()
    handle = ql.YieldTermStructureHandle(ql.DiscountCurve([day(DAY) + int(n) for n in days], factors, BASIS))
    rolling = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    dates = ql.Schedule(day(ISSUED), day(terms.maturity), ql.Period(terms.frequency), *rolling)
    calls = ql.CallabilitySchedule()
    for when, price in terms.call_schedule:
        calls.append(ql.Callability(ql.BondPrice(float(price), ql.BondPrice.Clean), ql.Callability.Call, day(when)))
    paying = [float(terms.coupon) / 100], ql.Thirty360(ql.Thirty360.USA), ql.Unadjusted
    theirs = ql.CallableFixedRateBond(0, 100, dates, *paying, 100, day(ISSUED), calls)
    theirs.setPricingEngine(ql.TreeCallableFixedRateBondEngine(ql.BlackKarasinski(handle, 1e-6, 0.1), steps))
    return theirs, handle


def random_callable(seed):
    """Called on coupon dates, or two months after them."""
    rng = Random(seed)
    maturity = date(2024 + rng.choice([3, 5, 7, 10, 20, 30]), rng.randint(1, 10), rng.randint(1, 27))
    first, month = rng.randint(2025, min(maturity.year - 1, 2030)), maturity.month + rng.choice([0, 2])
    years = range(first, min(first + 6, maturity.year))
    calls = tuple((maturity.replace(year, month), Decimal(max(103 + first - year, 100))) for year in years)
    return bond(rng.uniform(94, 104), rng.randint(5, 8), maturity, call_schedule=calls)


@pytest.mark.parametrize("seed", range(3))
def test_callable_bonds_agree_with_quantlib(seed):
    priced, curve = random_callable(seed), (RISING, INVERTED)[seed % 2]
    (ours,) = measured(priced, curve=curve)
    theirs, handle = in_quantlib(priced, curve)
    oas = theirs.OAS(priced.price, handle, *QUOTED, ql.Date(), 1e-7, 100, ours.oas / 1e4 + 1e-3)
    assert ours.oas == approx(oas * 1e4, abs=1)
    # QuantLib's `effectiveDuration` moves the spread. The guide moves the curve, which also moves the volatility.
    moved = [in_quantlib(priced, each) for each in curve.shifts()]
    down, up = (each.cleanPriceOAS(oas, shifted, *QUOTED) for each, shifted in moved)
    assert ours.effective_duration == approx((down - up) / (priced.price + theirs.accruedAmount()) * 200, abs=0.03)


def test_a_bullet_agrees_with_quantlib():
    priced, curve = bond(93.0), Curve(DAY, "zero", INVERTED.quotes)
    (ours,) = measured(priced, curve=curve)
    theirs, handle = in_quantlib(priced, curve, 40)
    oas = theirs.OAS(priced.price, handle, *QUOTED)
    assert ours.oas == approx(oas * 1e4, abs=0.05)
    assert ours.effective_duration == approx(theirs.effectiveDuration(oas, handle, *QUOTED, 0.0025), abs=0.01)


@pytest.mark.parametrize("years", [2, 5, 10, 30])
def test_a_par_bond_on_the_curve_has_no_spread(years):
    (ours,) = measured(bond(100, str(RISING.quotes[years]), DAY.replace(2024 + years)), curve=RISING)
    assert ours[:3] == approx((0, 0, 0), abs=0.4)


SINKS = ((date(2027, 3, 15), Decimal(30)), (date(2030, 3, 15), Decimal(30)))


@pytest.mark.parametrize(
    "priced",
    [
        bond(95),
        bond(60, 0, coupon_type="zero"),
        bond(95, sink_schedule=SINKS),
        bond(95, coupon_type="step", coupon_schedule=((date(2028, 3, 15), Decimal(8)),)),
    ],
)
def test_over_a_flat_curve_the_figures_are_those_of_the_yield(priced):
    (ours,), (plain,) = measured(priced), analyse([priced], DAY)
    assert ours[:3] == approx([100 * (plain.yield_to_maturity - 4)] * 3, abs=0.3)
    assert ours[3:5] == approx((plain.modified_duration, plain.convexity / 100), rel=2e-3)


def test_yields_are_set_against_the_curve_at_the_average_life_and_compounded_alike():
    sinker, annual = measured(bond(sink_schedule=SINKS), bond(frequency=1), curve=RISING)
    assert sinker.gross_spread == approx(600 - (410 + 40 * 1.7 / 5), abs=0.1)
    assert annual.gross_spread == approx(2e4 * (1.06**0.5 - 1) - 450, abs=0.1)


def test_spread_to_worst_alone_is_capped():
    (ours,) = measured(bond(10))
    assert ours.spread_to_worst == 3_500 < ours.gross_spread


@pytest.mark.parametrize(
    "priced",
    [
        bond(101, call=(date(2026, 3, 15), 100.0)),
        bond(101, coupon_type="fixed_to_float", reset_date=date(2026, 3, 15)),
        bond(101, maturity=None, coupon_type="fixed_to_float", first_call=date(2026, 3, 15)),
    ],
)
def test_an_announced_call_or_a_reset_ends_the_payments(priced):
    ours, short = measured(priced, bond(101, maturity=date(2026, 3, 15)))
    assert ours[2:5] == approx(short[2:5])


def test_a_call_that_is_certain_or_worthless_leaves_a_bullet_of_the_same_sinks():
    call = date(2028, 9, 15)
    certain, called, worthless, bullet = measured(
        bond(140, 15, sink_schedule=SINKS, first_call=call),
        bond(140, 15, sink_schedule=SINKS, call=(call, 100.0)),
        bond(50, sink_schedule=SINKS, first_call=call),
        bond(50, sink_schedule=SINKS),
    )
    assert certain[2:4] == approx(called[2:4], abs=0.01)
    assert worthless[2:4] == approx(bullet[2:4], abs=0.01)


def test_rates_below_zero_have_no_volatility():
    call = date(2028, 3, 15)
    ours, called = measured(
        bond(100.1, 1, first_call=call), bond(100.1, 1, call=(call, 100.0)), curve=Curve(DAY, "zero", {1: -0.5})
    )
    assert ours.oas == approx(called.oas, abs=0.001)


def test_no_bond_depends_on_another():
    bonds = [*map(random_callable, range(3)), bond(), bond(maturity=None, first_call=DAY + timedelta(3), price=103)]
    together = measured(*bonds)
    assert together == [measured(each)[0] for each in bonds]
    assert None not in [each.oas for each in together]


@pytest.mark.parametrize(
    ("priced", "reason"),
    [
        (bond()._replace(accrues=False), "in default"),
        (bond(coupon_type="floating"), "floating"),
        (bond(coupon_type="fixed_to_float", reset_date=date(2023, 3, 15)), "now floats"),
        (bond(coupon_type="inflation_linked"), "nominal curve"),
        (bond(features=("mortgage_pool",)), "prepayments"),
        (bond(currency="EUR"), "no EUR curve"),
    ],
)
def test_blanks_have_a_reason(priced, reason):
    (ours,) = measured(priced)
    assert ours[:5] == (None,) * 5
    assert reason in ours.reason
