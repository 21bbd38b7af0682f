"""The pension discount curve, section 10.5 of FTSE's guide. Bonds are priced here, off curves that are known."""

import json
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from fallenangel import Database, FallenAngelError, UsageError
from fallenangel.engine.profile.discount_curve import Observed, buckets
from fallenangel.events.models.terms import Terms
from fallenangel.replay.rulebooks import load_rulebook
from support.serving import in_process

INDEX = "ftse-pension-liability"
JUNE = date(2020, 6, 30)
RULES = load_rulebook(INDEX).versions[-1].discount_curve
#: Years to run, for one bond in each bucket.
LIVES = (2, 5, 11, 20, 29)


def bond(name, years, rate, days, coupon=4, **ratings):
    """A bond that is priced on each day at the spot rates that `rate` gives."""
    terms = {"coupon": coupon, "maturity": f"{2020 + years}-06-30", "coupon_type": "fixed" if coupon else "zero"}
    yield {"type": "issued", "effective": "2019-12-31", "bond": name, "ticker": name, "amount": 500_000_000, **terms}
    for agency, rating in (ratings or {"sp": "AA"}).items():
        yield {"type": "rating_changed", "effective": "2019-12-31", "bond": name, "agency": agency, "rating": rating}
    paid = [each for year in range(2020, 2021 + years) for each in (date(year, 6, 30), date(year, 12, 31))][:-1]
    for priced, settle in days:
        times = np.array([(each - settle).days / 365.25 for each in paid if each > settle])
        factors = (1 + rate(times) / 200) ** (-2 * times)
        yield {"type": "priced", "effective": priced, "bond": name,
               "bid": round(float(coupon / 2 * factors.sum() + 100 * factors[-1]), 6)}  # fmt: skip


def government(day, short, long):
    for months, rate in ((6, short), (360, long)):
        yield {"type": "curve_quoted", "effective": day, "currency": "USD", "curve": "zero", "months": months,
               "rate": rate}  # fmt: skip


@pytest.fixture
def market():
    with Database() as db:

        def told(*groups):
            Path("log.jsonl").write_text("".join(json.dumps(each) + "\n" for group in groups for each in group))
            db.ingest("log.jsonl")
            return db

        yield told


@pytest.fixture
def flat(market):
    """Treasuries yield 3% and AA bonds 4%, at the ends of May and June."""
    days = [("2020-05-29", date(2020, 5, 31)), ("2020-06-30", JUNE)]
    bonds = (bond(f"B{n}", n, lambda _: 4, days, coupon=0) for n in LIVES)
    return market(*bonds, *(government(day, 3, 3) for day, _ in days))


def payments(text):
    Path("plan.csv").write_text(text)
    return "plan.csv"


def test_bonds_priced_off_a_curve_give_it_back(market):
    def treasury(years):
        return np.interp(years, [0.5, 30], [1, 4])

    spreads = dict(zip(LIVES, (40, 60, 90, 120, 110), strict=True))
    days = [("2020-06-30", JUNE)]
    bonds = (bond(f"B{n}", n, lambda t, bp=bp: treasury(t) + bp / 100, days) for n, bp in spreads.items())
    rows = market(*bonds, government("2020-06-30", 1, 4)).discount_curve(INDEX, "2020-06")
    years = np.array([row.years for row in rows])
    assert years.tolist() == [n / 2 for n in range(1, 61)]
    expected = treasury(years) + np.interp(years, [2, 5, 11, 20, 29.5], list(spreads.values())) / 100
    # A coupon bond's spread is solved as a continuous rate, which on this slope costs up to half a basis point.
    assert np.abs([row.rate for row in rows] - expected).max() < 0.005
    assert not rows.warnings


@pytest.mark.parametrize("text", ["years,amount\n1,10\n12.25,30\n45,5\n", "date,amount\n2020-06-15,9\n2055-01-01,30\n"])
def test_a_flat_curve_gives_its_rate(flat, text):
    may, june = flat.liability(INDEX, payments(text), "2020-05", "2020-06")
    assert (may.rate, june.rate) == pytest.approx((4, 4), abs=1e-5)
    assert may.month_return is None
    if text.startswith("years"):
        assert june.present_value == pytest.approx(10 / 1.02**2 + 30 / 1.02**24.5 + 5 / 1.02**90)
        assert june.month_return == pytest.approx(1.02 ** (1 / 6) - 1, abs=1e-6)
    else:
        years = (date(2055, 1, 1) - JUNE).days / 365.25
        assert june.duration == pytest.approx(years / 1.02)
        assert june.month_return == pytest.approx((9 + june.present_value) / may.present_value - 1)


def test_both_are_asked_over_http(flat):
    with in_process(flat) as client:
        curve = client.get(f"/api/indices/{INDEX}/discount-curve?as_of=2020-06")
        valued = client.post(f"/api/indices/{INDEX}/liability?as_of=2020-06", content=b"years,amount\n7,1\n")
    assert [row["rate"] for each in (curve, valued) for row in each.json()["rows"]] == pytest.approx([4] * 61, abs=1e-4)


def test_the_rate_gives_the_curves_value(market):
    db = market(bond("B", 5, lambda _: 5, [("2020-06-30", JUNE)]), government("2020-06-30", 1, 4))
    factors = {row.years: row.discount_factor for row in db.discount_curve(INDEX, "2020-06")}
    [row] = rows = db.liability(INDEX, payments("years,amount\n2,100\n25,300\n"), "2020-06")
    assert row.present_value == pytest.approx(100 * factors[2] + 300 * factors[25])
    assert row.present_value == pytest.approx(100 / (1 + row.rate / 200) ** 4 + 300 / (1 + row.rate / 200) ** 50)
    assert "no bond in the bucket from year 1 or 7 or 15 or 25" in "".join(rows.warnings)


def test_either_agencys_aa_is_enough(market):
    ratings = {
        "LOW": ("A+", "Aa3"),
        "HIGH": ("AAA", "Aa1"),
        "SP": ("AA-", "A1"),
        "A": ("A+", "A1"),
        "TOP": ("AAA", "Aaa"),
    }
    db = market(*(bond(name, 5, None, [], sp=sp, moodys=moodys) for name, (sp, moodys) in ratings.items()))
    assert [each.bond for each in db.profile(INDEX, "2020-07")] == ["HIGH", "LOW", "SP"]
    [row] = rows = db.liability(INDEX, payments("years,amount\n1,1\n"), "2020-06")
    assert row.rate is None
    assert "no USD government curve" in "".join(rows.warnings)


def observed(name="B", maturity=date(2030, 6, 30), price=100.0, weight=1.0, oas=50.0, **terms):
    return Observed(name, Terms(maturity=maturity, **terms), price, weight, oas)


@pytest.mark.parametrize(
    ("call", "price", "kept"),
    [(date(2023, 6, 30), 101, True), (date(2023, 6, 29), 92, True), (date(2023, 6, 29), 92.01, False),
     (date(2019, 1, 1), 120, False)],
)  # fmt: skip
def test_a_bond_near_its_call_is_left_out(call, price, kept):
    assert bool(buckets([observed(price=price, call_schedule=((call, 102),))], RULES, JUNE)[2].kept) == kept


def test_a_bucket_takes_its_lower_bound():
    bonds = [observed("SHORT", date(2023, 6, 29)), observed("EDGE", date(2023, 6, 30)), observed("LONG", None)]
    assert [each.kept for each in buckets(bonds, RULES, JUNE)] == [["SHORT"], ["EDGE"], [], [], ["LONG"]]


@pytest.mark.parametrize(("weight", "oas", "mean"), [(4, 150, 70), (4.1, 150, 50), (9, -50, 40)])
def test_only_a_spread_over_two_deviations_above_the_mean_is_left_out(weight, oas, mean):
    """A bond with a fifth of the value lies exactly two deviations from the mean."""
    assert buckets([observed(weight=weight), observed("ODD", oas=oas)], RULES, JUNE)[2].spread == pytest.approx(mean)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [("years,amount\n1,5\n2,-5\n", r"3.*amount is '-5'"), ("years,amount\n2030,5\n", "years is '2030'"),
     ("date,amount\nsoon,5\n", "date is 'soon'"), ("year,amount\n1,5\n", "Found no payments"),
     ("years,amount\n1,nan\n", "amount is 'nan'"), ("years,amount\n", "no payment")],
)  # fmt: skip
def test_a_bad_file_is_refused(market, text, complaint):
    with pytest.raises(FallenAngelError, match=complaint):
        market(government("2020-06-30", 1, 4)).liability(INDEX, payments(text), "2020-06")


def test_an_index_without_a_curve_says_so(market):
    with pytest.raises(UsageError, match="no discount curve"):
        market(government("2020-06-30", 1, 4)).discount_curve("ftse-tw", "2020-06")
