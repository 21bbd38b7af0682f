"""Accrued interest, yields, durations and convexity against QuantLib: on seeded random bonds, and on a vendor's."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
import QuantLib
from msgspec.structs import replace
from pytest import approx
from python_calamine import CalamineWorkbook

from fallenangel.engine.bonds.analytics import PricedBond, analyse
from fallenangel.events.models.terms import Terms
from support.simulated.quantlib_bonds import (
    DAY_COUNTS,
    NO_HOLIDAYS,
    UNADJUSTED,
    measures,
    random_bond,
    schedule,
    to_quantlib,
)

KINDS = ("fixed", "pik", "zero", "step", "zero_to_full", "event_driven", "sinking", "ex_dividend", "callable")
SETTLEMENTS = [date(2019, 1, 31), date(2019, 8, 30), date(2020, 2, 29), date(2021, 2, 28), date(2021, 12, 14)]


def of_kind(kind, terms, issued, coupons, rng):
    """A plain bond made into another kind: its terms and steps, and QuantLib's rate and par for each coupon."""
    opens = [coupon.accrualStartDate().to_date() for coupon in coupons]
    days = sorted(rng.sample(opens[1:], 2))
    rates, par, steps = [float(terms.coupon)] * len(opens), [100] * len(opens), ()
    changes = tuple((day, Decimal(rng.randint(8, 96)) / 8) for day in days)
    if kind in ("step", "zero_to_full", "event_driven"):
        start = 0 if kind == "zero_to_full" else terms.coupon
        rates = [float([start, *(rate for day, rate in changes if day <= begins)][-1]) for begins in opens]
    match kind:
        case "pik":
            terms = replace(terms, coupon_type=kind)
        case "zero":
            terms, rates = replace(terms, coupon_type=kind), [0] * len(opens)
        case "step" | "zero_to_full":
            terms = replace(terms, coupon_type=kind, coupon_schedule=changes)
        case "event_driven":
            steps = changes
        case "sinking":
            terms = replace(terms, sink_schedule=tuple((day, Decimal(rng.randint(1, 45))) for day in days))
            par = [100 - float(sum(sunk for day, sunk in terms.sink_schedule if day <= begins)) for begins in opens]
        case "ex_dividend":
            terms = replace(terms, ex_dividend_days=rng.randint(1, 200) // terms.frequency + 1)
        case "callable":
            calls = sorted({day - timedelta(rng.choice([0, 0, 3])) for day in days})
            terms = replace(terms, call_schedule=tuple((day, Decimal(rng.randint(100, 104))) for day in calls))
    return terms, steps, rates, par


def leg_to(end, price, terms, coupons, rates, par, settle):
    """QuantLib's cash flows if the bond is redeemed on a day, for 100 outstanding on the day of settlement."""
    leg, end = [], to_quantlib(end)
    outstanding = next(left for coupon, left in zip(coupons, par, strict=True) if coupon.date() > to_quantlib(settle))
    for coupon, rate, left, after in zip(coupons, rates, par, [*par[1:], 0], strict=True):
        paid, scale = min(coupon.date(), end), 100 / outstanding
        notional = coupon.referencePeriodStart(), coupon.referencePeriodEnd()
        ex_day = paid - terms.ex_dividend_days if terms.ex_dividend_days else QuantLib.Date()
        basis, start = DAY_COUNTS[terms.day_count], coupon.accrualStartDate()
        leg.append(QuantLib.FixedRateCoupon(paid, left * scale, rate / 100, basis, start, paid, *notional, ex_day))
        if paid == end:
            break
        if after < left:
            leg.append(QuantLib.SimpleCashFlow((left - after) * scale, paid))
    return [*leg, QuantLib.SimpleCashFlow(left * scale * price / 100, end)]


def random_case(kind, settle, rng):
    """A priced bond, and QuantLib's accrued, yield to worst, yield to maturity, durations and convexity."""
    issued = date.max
    while issued > settle:
        terms, issued, plain = random_bond(rng, rng.choice([*DAY_COUNTS]), rng.choice(["regular", "short", "long"]))
    coupons = [QuantLib.as_coupon(flow) for flow in plain.cashflows()[:-1]]
    terms, steps, rates, par = of_kind(kind, terms, issued, coupons, rng)
    ends = [(terms.maturity, 100), *((day, float(price)) for day, price in terms.call_schedule if day > settle)]
    legs = [leg_to(*end, terms, coupons, rates, par, settle) for end in ends]
    # QuantLib's solver fails on the huge yields to a call that is close and far from the price.
    price = rng.uniform(99, 101) if any((day - settle).days < 400 for day, _ in ends) else rng.uniform(40, 140)
    accrued = QuantLib.CashFlows.accruedAmount(legs[0], False, to_quantlib(settle))
    results = [measures(leg, terms, price + accrued, settle) for leg in legs]
    return PricedBond(terms, issued, price, steps), (accrued, min(results)[0], *results[0])


@pytest.mark.parametrize("kind", KINDS)
def test_random_bonds_agree_with_quantlib(kind):
    rng = Random(kind)
    for settle in SETTLEMENTS:
        bonds, expected = zip(*(random_case(kind, settle, rng) for _ in range(50)), strict=True)
        for bond, ours, theirs in zip(bonds, analyse(bonds, settle), expected, strict=True):
            risks = ours.macaulay_duration, ours.modified_duration, ours.convexity
            found = ours.accrued, ours.yield_to_worst, ours.yield_to_maturity, *risks
            assert found == approx(theirs, abs=1e-8), (bond, settle)


@pytest.mark.parametrize(
    ("day_count", "issued", "first_coupon", "maturity", "settle", "accrued"),
    [
        pytest.param("30/360", "2007-02-28", None, "2012-08-31", "2007-03-31", 6 * 30 / 360, id="from 28 February"),
        pytest.param("30/360", "2008-02-29", "2009-02-28", "2012-08-31", "2008-08-31", 3, id="from 29 February"),
        pytest.param("30/360", "2020-01-15", None, "2030-01-15", "2021-03-31", 6 * 76 / 360, id="on a 31st"),
        pytest.param("ACT/ACT", "2020-06-30", None, "2030-06-30", "2021-12-30", 3 * 183 / 184, id="due on 30 June"),
        pytest.param("30/360", "2020-01-15", None, "2030-01-15", "2021-07-15", 0, id="on a coupon date"),
        pytest.param("30/360", "2020-01-15", None, "2030-01-15", "2029-10-15", 1.5, id="in the last period"),
        pytest.param("30/360", "2020-01-15", None, "2030-01-15", "2020-01-10", 0, id="before interest starts"),
        pytest.param(
            *("ACT/ACT", "2020-05-01", "2021-01-15", "2030-01-15", "2020-09-01", 3 * (75 / 182 + 48 / 184)),
            id="a long first coupon in its second notional period",
        ),
    ],
)
def test_awkward_dates(day_count, issued, first_coupon, maturity, settle, accrued):
    issued, first, maturity, settle = (d and date.fromisoformat(d) for d in (issued, first_coupon, maturity, settle))
    terms = Terms(coupon=Decimal(6), maturity=maturity, day_count=day_count, first_coupon=first)
    oracle = QuantLib.FixedRateBond(0, 100, schedule(issued, maturity, 2, first), [0.06], DAY_COUNTS[day_count])
    (ours,) = analyse([PricedBond(terms, issued, 97.0)], settle)
    assert ours.accrued == approx(accrued) == oracle.accruedAmount(to_quantlib(settle))
    found = ours.yield_to_maturity, ours.macaulay_duration, ours.modified_duration, ours.convexity
    assert found == approx(measures(oracle.cashflows(), terms, 97 + accrued, settle), abs=1e-8)


def sheet(path):
    header, *rows = CalamineWorkbook.from_path(str(path)).get_sheet_by_index(0).to_python()
    return [dict(zip(header, row, strict=True)) for row in rows]


def vendors_bond(row, price, settle):
    """A row of the vendor's terms as a priced bond, and QuantLib's accrued and yield for it."""
    start, first, maturity, frequency = row["acc_first"], row["cpn_first"], row["maturity"], int(row["cpn_freq"])
    day_count, coupon = row["dcc"].removesuffix(" NON-EOM"), Decimal(str(row["coupon"]))
    terms = Terms(coupon=coupon, maturity=maturity, frequency=frequency, day_count=day_count, first_coupon=first)
    rolling = NO_HOLIDAYS, UNADJUSTED, UNADJUSTED, QuantLib.DateGeneration.Backward, "NON-EOM" not in row["dcc"]
    ends = to_quantlib(start), to_quantlib(maturity)
    dates = QuantLib.Schedule(*ends, QuantLib.Period(frequency), *rolling, to_quantlib(first))
    oracle = QuantLib.FixedRateBond(0, 100, dates, [row["coupon"] / 100], DAY_COUNTS[day_count])
    accrued = oracle.accruedAmount(to_quantlib(settle))
    return PricedBond(terms, start, price), (accrued, measures(oracle.cashflows(), terms, price + accrued, settle)[0])


def test_a_vendors_figures_are_matched_as_often_as_quantlib_matches_them(shared):
    settle = date(2024, 5, 7)
    terms = {row["isin"]: row for row in sheet(shared / "data" / "bond-terms-2024-05.xlsx")}
    quotes = sheet(shared / "data" / "bond-prices-2024-05-03.xlsx")
    quotes = [quote for quote in quotes if quote["class"] == "Corp" and terms[quote["isin"]]["cpn_type"] == "FIXED"]
    bonds, theirs = zip(*(vendors_bond(terms[q["isin"]], q["bidPrice"], settle) for q in quotes), strict=True)
    ours = [(each.accrued, each.yield_to_maturity) for each in analyse(bonds, settle)]

    for place, (column, tolerance) in enumerate([("accrued", 0.002), ("bidYield", 0.005)]):
        we, they = (
            sum(abs(row[place] - quote[column]) <= tolerance for row, quote in zip(rows, quotes, strict=True))
            for rows in (ours, theirs)
        )
        assert we >= they > 0.9 * len(quotes)
