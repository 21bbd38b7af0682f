"""A sovereign bond in its own currency takes its market's conventions."""

from datetime import date

import pytest
import QuantLib as ql  # noqa: N813
from pytest import approx

from fallenangel.engine.bonds.accrual import accrued
from fallenangel.engine.bonds.analytics import PricedBond, analyse
from fallenangel.events.codes.conventions import conventions
from fallenangel.events.codes.iso_codes import COUNTRIES, CURRENCIES
from fallenangel.events.models.market_defaults import with_conventions
from fallenangel.events.models.terms import Terms
from support.linkers import GILT, tell, valued

BUND = "sector=sovereign country=DE currency=EUR"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def day_of(day):
    return ql.Date(day.day, day.month, day.year)


@pytest.mark.parametrize(
    ("terms", "years"),
    [
        ("sector=sovereign", 76 / 182 / 2),
        (BUND, 76 / 366),
        (f"{BUND} frequency=2 day_count=ACT/360", 76 / 360),
        ("sector=sovereign country=DE currency=USD", 76 / 360),
        ("sector=agency country=DE currency=EUR", 76 / 360),
    ],
)
def test_the_market_fills_in_only_what_a_domestic_sovereign_leaves_out(terms, years):
    tell(f"2019-01-15 issued A-1 {terms}")
    assert valued("A-1", "2020-03-31")["accrued"] == approx(6 * years)


def test_conventions_follow_a_change_of_terms():
    tell(
        "2019-01-15 issued A-1 country=DE currency=EUR",
        "2020-03-01 terms_changed A sector=sovereign",
        "2020-04-01 terms_changed A-1 currency=USD",
    )
    found = [valued("A-1", day)["accrued"] for day in ("2020-02-15", "2020-03-15", "2020-04-15")]
    assert found == approx([0.5, 6 * 60 / 366, 1.5])


def test_the_ingest_says_which_defaults_were_taken():
    notes = tell(f"2019-01-15 issued A-1 {GILT}", "2019-01-15 issued B-1 sector=sovereign country=PL currency=PLN")
    for default in ("day_count=ACT/ACT as in GB", "7 business days as in GB", "frequency=1 assumed in PL"):
        assert default in notes
    assert "30/360" not in notes


@pytest.mark.parametrize(
    ("country", "maturity", "ex_days", "month_end"),
    [
        ("GB", date(2030, 4, 22), 6, False),
        ("GB", date(2030, 6, 7), 6, False),
        ("GB", date(2030, 9, 30), 6, False),
        ("US", date(2030, 9, 30), 0, True),
        ("DE", date(2030, 2, 28), 0, False),
    ],
)
def test_a_year_of_accrued_and_yields_agrees_with_quantlib(country, maturity, ex_days, month_end):
    """QuantLib counts a gilt's days back to the first settlement without the coupon, which is one fewer."""
    plain = Terms(coupon=4, maturity=maturity, sector="sovereign", country=country)
    terms = with_conventions(plain.changed({"currency": conventions()[country].currency}), ())
    issued, london = maturity.replace(year=2019), ql.UnitedKingdom()
    dates = ql.Schedule(
        day_of(issued), day_of(maturity), ql.Period(terms.frequency), ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted,
        ql.DateGeneration.Backward, month_end,
    )  # fmt: skip
    basis = ql.ActualActual(ql.ActualActual.ISMA)
    period = ql.Period(ex_days, ql.Days) if ex_days else ql.Period()
    bond = ql.FixedRateBond(0, 100, dates, [0.04], basis, ql.Unadjusted, 100, ql.Date(), london, period, london)
    for day in map(date.fromordinal, range(date(2024, 1, 1).toordinal(), date(2025, 1, 1).toordinal())):
        if london.isBusinessDay(day_of(day)):
            [found] = analyse([PricedBond(terms, issued, 97.0)], day)
            assert [accrued(terms, issued, day), found.accrued] == approx([bond.accruedAmount(day_of(day))] * 2), day
            rate = ql.InterestRate(found.yield_to_maturity / 100, basis, ql.Compounded, terms.frequency)
            assert ql.BondFunctions.cleanPrice(bond, rate, day_of(day)) == approx(97.0), day


def test_stated_ex_dividend_days_are_calendar_days():
    tell(f"2019-01-15 issued A-1 {GILT}", f"2019-01-15 issued A-2 {GILT} ex_dividend_days=7")
    assert valued("A-1", "2020-07-07")["accrued"] < 0 < valued("A-2", "2020-07-07")["accrued"]


def test_every_market_in_the_table_can_be_valued():
    for country, market in conventions().items():
        assert country in COUNTRIES
        assert {market.currency, market.unit or "USD"} <= set(CURRENCIES)
        plain = Terms(coupon=4, maturity=date(2030, 1, 15), sector="sovereign", country=country)
        terms = with_conventions(plain.changed({"currency": market.currency}), ())
        [found] = analyse([PricedBond(terms, date(2020, 1, 15), 100.0)], date(2024, 3, 1))
        assert found.yield_to_maturity == approx(4, abs=0.02)


@pytest.mark.parametrize(
    ("terms", "issued", "maturity", "price", "percent", "places"),
    [
        # The two examples of the US Treasury's regulations, 31 CFR 356, appendix B.
        ("sector=sovereign", "1990-06-01", "1990-06-21", "99.559444", 8.076, 3),
        ("sector=sovereign", "1990-06-07", "1991-06-06", "92.265", 8.237, 3),
        (GILT, "2024-01-01", "2024-03-14", "99", 100 / 99 * 5, 9),
        (BUND, "2024-01-01", "2024-03-13", "99", 100 / 99 * 5, 9),
    ],
)
def test_a_bill_yields_simple_interest_as_its_market_counts_it(terms, issued, maturity, price, percent, places):
    bill = f"{terms} coupon=0 coupon_type=zero features=bill maturity={maturity}"
    tell(f"{issued} issued B-1 {bill}", f"{issued} priced B-1 bid={price}")
    row = valued("B-1", issued)
    assert (row["yield_to_maturity"], row["dirty_price"]) == (approx(percent, abs=0.5 * 10**-places), float(price))


def test_a_strip_compounds_over_its_markets_coupon_periods():
    strip = f"{GILT} coupon=0 coupon_type=zero features=strip maturity=2030-06-07"
    tell(f"2019-01-15 issued S-1 {strip}", "2023-12-04 priced S-1 bid=75")
    expected = 200 * ((100 / 75) ** (1 / (13 + 3 / 183)) - 1)
    assert valued("S-1", "2023-12-04")["yield_to_maturity"] == approx(expected)
