"""Markets' holidays, local and partly hedged returns, and lagged ones, against figures worked by hand."""

from datetime import date

import pytest
from pytest import approx

from fallenangel import UsageError
from fallenangel.engine.calendar.local_markets import calendar_of
from support.governments import governments, sovereign

LAGGED = ('weights.currency = "JPY"', 'returns.lagged_outside = "JPY"')


@pytest.mark.parametrize(
    ("currency", "day", "last_open"),
    [
        ("EUR", "2019-12-31", "2019-12-31"),  # TARGET
        ("EUR", "2020-12-31", "2020-12-30"),  # Eurex
        ("ILS", "2024-06-30", "2024-06-27"),  # A Sunday's price is Thursday's
        ("SAR", "2024-05-31", "2024-05-30"),
        ("SAR", "2012-05-31", "2012-05-30"),
        ("CNY", "2020-10-08", "2020-09-30"),
        ("SEK", "2024-06-06", "2024-06-05"),
        ("UYU", "2024-12-25", "2024-12-25"),  # No calendar
    ],
)
def test_the_last_day_on_which_a_market_was_open(currency, day, last_open):
    assert str(calendar_of(currency).last_open(date.fromisoformat(day))) == last_open


def test_an_assumed_holiday_sets_no_price_aside():
    kenya, day = calendar_of("KES"), date(2024, 12, 12)
    assert (kenya.assumed, kenya.is_open(day), kenya.price_day(day)) == (True, False, day)


#: Monday 31 May 2021 was a holiday in New York and not in Tokyo, which was closed from the 3rd to the 5th.
MAY = (
    sovereign("US-1", "coupon=3.6 day_count=30/360")
    + sovereign("JP-1", "coupon=3.6 day_count=30/360 currency=JPY amount=100bn")
    + """
    2021-04-30 fx_quoted currency=JPY spot=0.01
    2021-04-30 priced US-1 bid=100
    2021-04-30 priced JP-1 bid=100
    2021-05-04 priced US-1 bid=100
    2021-05-28 priced US-1 bid=101
    2021-05-28 priced JP-1 bid=102
    2021-05-31 priced US-1 bid=50
    2021-05-31 priced JP-1 bid=103
    2021-06-30 priced US-1 bid=101
    2021-06-30 priced JP-1 bid=103
"""
)


def test_each_market_closes_the_month_on_its_own_last_business_day(story):
    told, index = story(MAY), governments()
    rows = told.levels(index, "2021-05-28", "2021-06-30", by="country")
    gained = {(str(row.date), row.segment): row.mtd_return * 101.05 for row in rows}
    # Each accrues 0.01 a day, from 1.05. New York settles on the 31st from the 28th.
    assert [gained["2021-05-28", "US"], gained["2021-05-31", "US"]] == approx([1.31, 1.31])
    assert [gained["2021-05-28", "JP"], gained["2021-05-31", "JP"]] == approx([2.28, 3.31])
    assert [row.mtd_price_return for row in rows[-2:]] == [0, 0]
    assert [each.price for each in told.database.profile(index, "2021-06")] == [103, 101]
    assert [each.price for each in told.database.profile(index, "2021-05-28", projected=True)] == [102, 101]


def test_without_local_holidays_every_price_is_cut_at_t(story):
    members = story(MAY).database.profile(governments(local_holidays=False), "2021-06")
    assert [each.price for each in members] == [102, 101]


def test_a_price_is_not_stale_over_its_own_markets_holiday(story):
    days = story(MAY).days(governments(), "2021-05-01", "2021-05-31")
    assert [days[f"2021-05-{day}"].stale_prices for day in ("03", "04", "06", "31")] == [1, 0, 2, 0]


#: Equal weights. The dollar bond gains 2%. The euro bond gains 4%, while the euro loses 10%.
JULY = (
    sovereign("US-1", "amount=5bn")
    + sovereign("DE-1", "currency=EUR amount=4bn")
    + """
    2024-06-28 priced US-1 bid=100
    2024-06-28 priced DE-1 bid=100
    2024-07-31 priced US-1 bid=102
    2024-07-31 priced DE-1 bid=104
    2024-06-28 fx_quoted currency=EUR spot=1.25 forward=1.25
    2024-07-31 fx_quoted currency=EUR spot=1.125
    2024-06-28 fx_quoted currency=HKD spot=0.128 forward=0.128
    2024-07-31 fx_quoted currency=HKD spot=0.128
"""
)


def test_local_returns_leave_the_currencies_out(story):
    told, index = story(JULY), governments()
    row = told.on(index, currency="Local")
    assert (row.currency, row.mtd_return, row.mtd_currency_return) == ("local", approx(0.03), 0)
    assert [row.total_return for row in told.database.contributions(index, "2024-07", currency="local")] == approx(
        [0.04, 0.02]
    )
    assert told.growth(index, currency="EUR") == approx((1.04 + 1.02 / 0.9) / 2)


def test_a_partial_hedge_is_the_rulebooks_or_the_users(story):
    told, index = story(JULY), governments("returns.hedge_ratios = { HKD = 0.35 }")
    unhedged, hedge = (1.02 + 1.04 * 0.9) / 2, 0.1 / 2
    assert told.growth(index, currency="HKD", hedged=True) == approx(unhedged + 0.35 * hedge)
    assert "35% hedged to HKD" in told.levels(index, currency="HKD", hedged=True).notes[-1]
    assert told.growth(index, currency="USD", hedged=True) == approx(unhedged + hedge)
    for ratio in (0, 0.5, 1):
        assert told.growth(index, currency="HKD", hedge_ratio=ratio) == approx(unhedged + ratio * hedge)


@pytest.mark.parametrize(
    "asked", [{"hedge_ratio": 35}, {"hedge_ratio": float("nan")}, {"currency": "local", "hedged": True}]
)
def test_a_hedge_that_makes_no_sense_is_refused(story, asked):
    with pytest.raises(UsageError, match="hedge"):
        story(JULY).levels(governments(), **asked)


#: The Treasury gains 2% on June's last day, 1% on July's first, and 5 points on July's last.
TRUST = """
    2024-05-31 fx_quoted currency=JPY spot=0.01
    2024-07-31 fx_quoted currency=JPY spot=0.008
    2024-06-27 priced US-1 bid=50
    2024-06-28 priced US-1 bid=51
    2024-07-01 priced US-1 bid=51.51 id=first
    2024-07-31 priced US-1 bid=56.51
"""


def test_prices_outside_japan_lag_a_day_and_exchange_rates_do_not(story):
    japan = (
        sovereign("JP-1", "currency=JPY amount=50bn") + "2024-06-28 priced JP-1 bid=100\n2024-07-01 priced JP-1 bid=104"
    )
    days = story(sovereign("US-1") + TRUST + japan).days(governments(*LAGGED))
    # On the prices of the 27th, the Treasury is worth as much as the Japanese bond.
    assert days["2024-07-01"].mtd_return == approx((0.02 + 0.04) / 2)
    assert days["2024-07-02"].mtd_return == approx((1.02 * 1.01 - 1 + 0.04) / 2)
    assert days["2024-07-31"].mtd_return == approx((1.02 * 1.01 * 1.25 - 1 + 0.04) / 2)


def test_the_first_days_return_is_scaled_by_the_change_in_duration(story):
    """At par a zero-coupon bond's duration is its life: 10 years in June's profile, and 15 in July's."""
    ledger = sovereign("US-1", "maturity=2034-06-30") + sovereign("US-2", "maturity=2044-06-30", "2024-06-10")
    told = story(f"""{ledger}
        2024-05-31 fx_quoted currency=JPY spot=0.01
        2024-06-27 priced US-1 bid=80
        2024-06-28 priced US-1 bid=100
        2024-06-28 priced US-2 bid=100
    """)
    assert told.growth(governments(*LAGGED), "2024-07-01") == approx(1 + 0.25 * 1.5, abs=1e-4)


def test_income_does_not_lag_and_a_new_sector_starts_at_nothing(story):
    bond = sovereign("US-1", "coupon=3.6 day_count=30/360")
    row = story(bond + TRUST).on(governments(*LAGGED), "2024-07-10")
    first = 1 / (50 + 1.62)
    assert row.mtd_price_return == approx(first + 0.51 / 52.65 * (1 + first))
    assert row.mtd_coupon_return == approx(0.1 / 52.65 * (1 + first))
    unpriced = story(bond + TRUST.replace("2024-06-27 priced US-1 bid=50", ""))
    assert unpriced.on(governments(*LAGGED), "2024-07-01").mtd_price_return == 0


@pytest.mark.parametrize(
    "late",
    [
        "2024-06-27 priced US-1 bid=49",
        "2024-07-01 priced US-1 bid=52 replaces=first",
        "2024-07-02 fx_quoted currency=JPY spot=0.009",
    ],
)
def test_what_a_lagged_level_rests_on_is_the_cause_of_its_restatement(story, late):
    told, index = story(sovereign("US-1") + TRUST + "2024-07-02 priced US-1 bid=53"), governments(*LAGGED)
    told.database.publish_levels(index, "2024-07-02")
    told.tell(f"{late} id=late\n2024-07-02 priced US-1 bid=54 id=too-recent")
    assert [tuple(row.cause) for row in told.database.level_restatements(index)] == [("late",)]
