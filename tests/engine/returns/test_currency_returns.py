"""Returns in another currency, unhedged and hedged."""

from datetime import date

import pytest
from pytest import approx

from fallenangel.engine.returns.currencies import adjusted_forward, settlement_dates
from support.returns import DAY, OPENING, fallen

#: A euro costs 1.25 dollars, then 1. In euros a dollar is 0.8, is sold forward at 0.78125, and ends at 1.
EURO = """
2024-06-28 fx_quoted currency=EUR spot=1.25 forward=1.28
2024-07-31 fx_quoted currency=EUR spot=1
"""
LOCAL = (90 + 16 * DAY + 3) / OPENING


def test_ftses_forward_for_august_2010():
    """FTSE Fixed Income Index Guide, appendix 11.2."""
    traded = date(2010, 7, 30)
    assert settlement_dates("CAD", traded) == (date(2010, 8, 4), date(2010, 9, 7))
    assert adjusted_forward(1.02995, 1.03032, "CAD", traded, 31) == approx(1.030287, abs=5e-7)


def test_ftses_sterling_return_in_dollars(story):
    """The guide's money-market example: 0.4841% in sterling, with its exchange rates."""
    row = story("""
        2024-06-10 fell      ACME-1 currency=GBP coupon_type=zero coupon=0
        2024-06-28 priced    ACME-1 bid=100
        2024-07-31 priced    ACME-1 bid=100.4841
        2024-06-28 fx_quoted currency=GBP spot=2.00635
        2024-07-31 fx_quoted currency=GBP spot=2.03205
    """).on("bloomberg-global")
    assert (row.mtd_price_return, row.mtd_return) == approx((0.004841, 0.017712), abs=5e-7)


def test_an_unhedged_return_compounds_with_the_spot_rate(story):
    row = story(fallen() + EURO).on("ftse-tw", currency="eur")

    assert (row.currency, row.price_level) == ("EUR", 100)
    assert row.total_return_level == approx(100 * LOCAL * 1.25)
    assert row.mtd_currency_return == approx(LOCAL * 0.25)


def test_iboxx_sells_the_opening_value(story):
    told = story(fallen() + EURO)

    assert told.growth("iboxx-usd", currency="EUR", hedged=True) == approx((0.78125 + (LOCAL - 1) * 1) / 0.8)
    assert told.on("iboxx-usd", hedged=True) == told.on("iboxx-usd")


def test_bloomberg_sells_the_opening_value_grown_by_a_month_of_its_yield(story):
    at_par = "2024-06-10 fell ACME-1 maturity=2045-01-01\n2024-06-28 priced ACME-1 bid=100"  # so it yields 6%
    growth = story(at_par + EURO).growth("bloomberg-us", currency="EUR", hedged=True)

    sold = 1.03 ** (1 / 6)
    assert growth == approx((sold * 0.78125 + (1.005 - sold) * 1) / 0.8, abs=1e-10)


def test_ftse_sells_the_bond_repriced_at_its_opening_yield_to_each_day(story):
    told = story(f"""{EURO}
        2024-06-10 fell      ACME-1 maturity=2045-06-30
        2024-06-28 priced    ACME-1 bid=100
        2024-07-10 priced    ACME-1 bid=90
        2024-07-10 fx_quoted currency=EUR spot=1
    """)
    # Spot settles on 2 July and the forward on 2 August, so there is nothing to adjust.
    for day, days in ((10, 10), (31, 30)):
        sold, worth, forward = 1.03 ** (days / 180), (90 + days * DAY) / 100, 0.8 + (0.78125 - 0.8) * day / 31
        growth = told.growth("ftse-tw", f"2024-07-{day}", currency="EUR", hedged=True)
        assert growth == approx((sold * forward + (worth - sold) * 1) / 0.8, abs=1e-10)


def test_ftse_hedges_a_coupon_as_cash(story):
    opening = 103 / 1.03 ** (14 / 180)  # the full price that yields 6%, 14 days before a coupon
    told = story(f"""
        2024-08-10 fell      ACME-1 maturity=2045-03-15
        2024-08-30 priced    ACME-1 bid={opening - 166 * DAY:.12f}
        2024-08-30 fx_quoted currency=CAD spot=0.8 forward=0.83
        2024-09-30 fx_quoted currency=CAD spot=1
    """)
    sold = (3 + 100 * 1.03 ** (15 / 180)) / opening
    worth = (opening - 166 * DAY + 3 + 15 * DAY) / opening
    assert told.growth("ftse-tw", "2024-09-30", currency="CAD", hedged=True) == approx(
        (sold / 0.83 + worth - sold) * 0.8, abs=1e-10
    )


def test_ftse_hedges_a_call_as_cash_and_does_not_anticipate_a_default(story):
    at_par = f"{EURO}2024-06-10 fell ACME-1 maturity=2045-06-30\n2024-06-28 priced ACME-1 bid=100\n"
    called = story(at_par + "2024-07-10 called ACME-1 price=101").growth("ftse-tw", currency="EUR", hedged=True)
    bust = story(at_par + "2024-07-10 defaulted ACME-1").growth("ftse-tw", currency="EUR", hedged=True)

    assert called == approx((101 + 10 * DAY) / 100 * 0.78125 / 0.8)
    sold = 1.03 ** (1 / 6)
    assert bust == approx((sold * 0.78125 + (1 - sold) * 1) / 0.8)


def test_a_forward_that_runs_past_the_month_is_scaled_back(story):
    told = story("""
        2024-09-10 fell      ACME-1 coupon_type=zero coupon=0
        2024-09-30 priced    ACME-1 bid=100
        2024-09-30 fx_quoted currency=EUR spot=1 forward=1.033
        2024-10-31 fx_quoted currency=EUR spot=1
    """)  # 2 October to Monday 4 November is 33 days.
    assert told.growth("ftse-tw", "2024-10-31", currency="EUR", hedged=True) == approx(1 / 1.031)
    assert told.growth("bloomberg-us", "2024-10-31", currency="EUR", hedged=True) == approx(1 / 1.033)


@pytest.mark.parametrize(
    ("quotes", "hedged", "warning"),
    [
        ("2024-07-31 fx_quoted currency=EUR spot=1", False, "no exchange rate for EUR by 2024-06-28"),
        (EURO.replace("forward=1.28", ""), True, "no forward rate for EUR on 2024-06-28"),
    ],
)
def test_a_missing_rate_leaves_blanks_and_a_warning(story, quotes, hedged, warning):
    rows = story(fallen() + quotes).levels("ftse-tw", currency="EUR", hedged=hedged)

    assert (rows[-1].total_return_level, rows[-1].mtd_return, rows[-1].mtd_currency_return) == (None, None, None)
    assert rows[-1].mtd_coupon_return == approx(LOCAL - 1)
    assert warning in rows.warnings[0]


def test_blank_weights_leave_blank_levels(story):
    rows = story(fallen("currency=EUR")).levels("bloomberg-global")

    assert (rows[-1].total_return_level, rows[-1].price_level) == (None, None)
    assert "no exchange rate for EUR" in rows.warnings[0]


def test_a_rate_from_an_earlier_month_is_carried_forward_with_a_warning(story):
    rows = story(fallen() + "2024-06-28 fx_quoted currency=EUR spot=1.25").levels("ftse-tw", currency="EUR")

    assert rows[-1].mtd_currency_return == 0
    assert "no exchange rate for EUR in 2024-07; that of 2024-06-28 is carried forward" in rows.warnings[0]
