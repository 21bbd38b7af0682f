"""What happens to one bond during a month, each worked out by hand."""

import pytest
from pytest import approx

from support.returns import DAY, OPENING, fallen
from support.stories import BLOOMBERG, FTSE, INDICES

IBOXX = "iboxx-usd"
AT_92 = "2024-07-31 priced ACME-1 bid=92\n"
#: From 15 July to 31 July.
CLOSING_ACCRUED = 16 * DAY


@pytest.mark.parametrize("index", INDICES)
def test_a_month_earns_the_change_in_price_and_the_interest(story, index):
    row = story(fallen() + AT_92).on(index)

    opening = OPENING + DAY * (index in BLOOMBERG)  # It settles on 1 July, and closes on 1 August: 16 days too.
    assert row.total_return_level == approx(100 * (92 + CLOSING_ACCRUED + 3) / opening)
    assert row.mtd_price_return == approx(2 / opening)
    assert row.mtd_coupon_return == approx((CLOSING_ACCRUED + 3 - (opening - 90)) / opening)
    assert (row.mtd_paydown_return, row.mtd_currency_return) == (0, 0)
    assert row.price_level == approx(100 * 92 / 90 if index == IBOXX else 100 * (1 + 2 / opening))


def test_select_is_priced_at_the_mid(story):
    told = story(fallen() + "2024-07-31 priced ACME-1 bid=92 ask=93")
    assert [told.on(index).mtd_price_return for index in FTSE] == approx([2 / OPENING, 2.5 / OPENING])


@pytest.mark.parametrize(("price", "paid"), [("price=101", 101), ("", 95)])
def test_a_redeemed_bond_is_cash_from_that_day(story, price, paid):
    days = story(f"""{fallen()}
        2024-07-08 priced ACME-1 bid=95
        2024-07-10 called ACME-1 announced=2024-07-01 {price}
        2024-07-20 priced ACME-1 bid=50
        2024-07-22 defaulted ACME
    """).days(IBOXX)

    assert days["2024-07-09"].mtd_return == approx((95 + 174 * DAY) / OPENING - 1)
    for day in ("2024-07-10", "2024-07-31"):
        assert days[day].mtd_return == approx((paid + 175 * DAY) / OPENING - 1)
        assert days[day].price_level == approx(100 * paid / 90)
        assert (days[day].mtd_paydown_return, days[day].stale_prices) == (0, 0)


@pytest.mark.parametrize(("day", "interest"), [("15", 3), ("20", 3 + 5 * DAY)])
def test_a_call_on_or_after_the_coupon_date_pays_the_coupon_once(story, day, interest):
    assert story(f"{fallen()}2024-07-{day} called ACME-1 price=100").growth(IBOXX) == approx((100 + interest) / OPENING)


def test_a_call_known_only_after_the_last_close_is_counted_in_the_next_month(story):
    told = story(fallen() + "2024-08-31 called ACME-1 price=100")  # a Saturday

    assert told.on("ftse-tw", "2024-08-30").mtd_price_return == 0
    assert told.growth("ftse-tw", "2024-09-30") == approx((100 + 46 * DAY) / (90 + 46 * DAY))


def test_late_news_of_a_call_takes_back_a_coupon_that_was_never_paid(story):
    told = story(fallen() + "2024-07-10 called ACME-1 price=100 announced=2024-08-05")
    assert told.growth(IBOXX, "2024-08-31") == approx((100 + 175 * DAY - 3) / (90 + CLOSING_ACCRUED))


def test_a_bond_that_matures_in_its_month_repays_par_and_its_last_coupon(story):
    inclusion = "2024-06-10 committee_decided ACME-1 index=iboxx-usd decision=include note=Kept"
    assert story(fallen("maturity=2024-07-15") + inclusion).growth(IBOXX) == approx(103 / OPENING)


@pytest.mark.parametrize(
    ("index", "reason", "paid"),
    [(IBOXX, "sink", 100), ("ftse-tw", "sink", 100), ("ftse-tw", "partial_call price=103", 103)],
)
def test_a_principal_payment_is_cash(story, index, reason, paid):
    row = story(f"{fallen()}{AT_92}2024-07-15 amount_changed ACME-1 amount=800m reason={reason}").on(index)

    assert 1 + row.mtd_return == approx((0.8 * (92 + CLOSING_ACCRUED) + 3 + 0.2 * paid) / OPENING)
    assert row.mtd_price_return == approx(2 / OPENING)
    assert row.mtd_paydown_return == approx(0.2 * (paid - 92) / OPENING)


def test_principal_repaid_between_coupons_earns_interest_to_its_day_and_then_the_rest_is_called(story):
    growth = story(f"""{fallen()}
        2024-07-02 amount_changed ACME-1 amount=2bn reason=tap
        2024-07-05 amount_changed ACME-1 amount=1500m reason=sink
        2024-07-25 called ACME-1 price=102
    """).growth("ftse-tw")

    assert growth == approx((0.25 * (100 + 170 * DAY) + 0.75 * (3 + 102 + 10 * DAY)) / OPENING)


@pytest.mark.parametrize(
    ("index", "change"),
    [(IBOXX, "800m reason=partial_call"), ("ftse-tw", "800m reason=buyback price=99"),
     ("ftse-tw", "800m reason=tender"), ("ftse-tw", "2bn reason=tap"), ("ftse-tw", "1030m reason=pik")],
)  # fmt: skip
def test_other_changes_of_amount_wait_for_the_rebalance(story, index, change):
    growth = story(f"{fallen()}{AT_92}2024-07-10 amount_changed ACME-1 amount={change}").growth(index)
    assert growth == approx((92 + CLOSING_ACCRUED + 3) / OPENING)


def test_a_funged_tranche_takes_its_parents_price(story):
    days = story(f"""{fallen()}
        2015-01-15 issued ACME-0 sp=BB
        2024-07-01 priced ACME-0 bid=94
        2024-07-10 funged ACME-1 parent=ACME-0
        2024-07-31 priced ACME-0 bid=96
        {AT_92}
    """).days("ftse-tw")

    assert [days[f"2024-07-{day}"].mtd_price_return * OPENING for day in ("09", "10", "31")] == approx([0, 4, 6])


@pytest.mark.parametrize("news", ["defaulted ACME-1", "defaulted ACME", "traded_flat ACME", "rated ACME-1 sp=D"])
@pytest.mark.parametrize(("day", "coupon"), [("10", 0), ("15", 0), ("16", 3)])
def test_a_bond_in_default_has_no_accrued_and_keeps_only_earlier_coupons(story, news, day, coupon):
    days = story(f"{fallen()}2024-07-{day} {news}\n2024-07-31 priced ACME-1 bid=40").days(IBOXX)

    assert 1 + days["2024-07-09"].mtd_return == approx((90 + 174 * DAY) / OPENING)
    assert 1 + days[f"2024-07-{day}"].mtd_return == approx((90 + coupon) / OPENING)
    assert 1 + days["2024-07-31"].mtd_return == approx((40 + coupon) / OPENING)


def test_only_an_agency_that_the_index_reads_stops_the_accrual(story):
    told = story(fallen() + "2024-07-10 rated ACME-1 fitch=RD")

    assert told.growth(IBOXX) == approx(90 / OPENING)
    assert told.growth("ftse-tw") == approx((90 + CLOSING_ACCRUED + 3) / OPENING)


def test_a_default_follows_a_renamed_ticker(story):
    told = story(fallen() + "2024-07-02 ticker_changed ACME new_ticker=NEW\n2024-07-10 defaulted NEW")
    assert told.growth(IBOXX) == approx(90 / OPENING)


def test_a_coupon_missed_while_flat_stays_missed(story):
    told = story(fallen() + "2024-07-10 traded_flat ACME-1\n2024-07-20 accrual_resumed ACME-1")
    assert told.growth(IBOXX) == approx((90 + CLOSING_ACCRUED) / OPENING)


def test_a_coupon_step_accrues_from_its_day(story):
    told = story(fallen() + "2024-07-05 coupon_changed ACME-1 coupon=12 announced=2024-06-01")
    assert told.growth(IBOXX) == approx((90 + (170 + 2 * 10) * DAY + 2 * CLOSING_ACCRUED) / OPENING)


def test_a_coupon_at_the_end_of_february_is_half_a_years(story):
    told = story("2025-01-10 fell ACME-1 maturity=2045-08-31\n2025-01-31 priced ACME-1 bid=90")
    assert told.growth(IBOXX, "2025-02-28") == approx(93 / (90 + 150 * DAY))


def test_going_ex_dividend_costs_a_holder_nothing(story):
    days = story(fallen("ex_dividend_days=7")).days(IBOXX)
    assert 1 + days["2024-07-10"].mtd_return == approx((90 - 5 * DAY + 3) / OPENING)
    assert 1 + days["2024-07-31"].mtd_return == approx((90 + CLOSING_ACCRUED + 3) / OPENING)


@pytest.mark.parametrize(("fell", "coupon"), [("2024-06-10", 0), ("2024-05-10", 3)])
def test_a_bond_that_entered_ex_dividend_does_not_get_the_coupon(story, fell, coupon):
    told = story(f"{fell} fell ACME-1 maturity=2045-01-05 ex_dividend_days=7\n2024-05-31 priced ACME-1 bid=90")

    opening = 90 - 5 * DAY + coupon
    assert told.growth(IBOXX, "2024-07-02") == approx((90 - 3 * DAY + coupon) / opening)
    assert told.growth(IBOXX) == approx((90 + 26 * DAY + coupon) / opening)


def test_ftse_cash_earned_the_deposit_rate_before_november_2022(story):
    told = story("""
        2022-06-10 fell ACME-1
        2022-06-10 fell LATE-1 maturity=2045-05-15
        2022-06-30 priced ACME-1 bid=90
        2022-06-30 rate_quoted currency=USD rate=3.6
        2022-07-25 rate_quoted currency=USD rate=7.2
    """)

    def coupon_return(index, month, bond, **options):
        return next(
            row for row in told.database.contributions(index, month, **options) if row.bond == bond
        ).coupon_return

    plain = (CLOSING_ACCRUED + 3 - 165 * DAY) / OPENING
    for index in FTSE:
        assert coupon_return(index, "2022-07", "ACME-1") == approx(plain + 3 * (10 * 0.0001 + 6 * 0.0002) / OPENING)
        assert coupon_return(index, "2022-07", "ACME-1", rules="current") == approx(plain)
        assert coupon_return(index, "2022-11", "LATE-1") == approx((3 + 15 * DAY - 166 * DAY) / (100 + 166 * DAY))
    assert coupon_return(IBOXX, "2022-07", "ACME-1") == approx(plain)
