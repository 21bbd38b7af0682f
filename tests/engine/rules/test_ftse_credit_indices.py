"""The FTSE guide's corporate indices: sections 6.1, 6.4, 7.1, 7.2 and 7.3."""

from datetime import date

import pytest

from fallenangel.replay.scenarios.watch import Watch
from support.stories import NEVER

#: Each index with a currency that it takes, the least amount in millions, and a rating in its range.
SIZES = [
    ("ftse-us-hy", "USD", 250, "B"),
    ("ftse-us-hy-cash-pay", "USD", 250, "B"),
    ("ftse-us-hy-capped", "USD", 250, "B"),
    ("ftse-pan-euro-hy", "EUR", 200, "B"),
    ("ftse-pan-euro-hy", "GBP", 150, "B"),
    ("ftse-pan-euro-hy", "CHF", 100, "B"),
    ("ftse-pan-euro-hy-euro", "EUR", 200, "B"),
    ("ftse-pan-euro-hy-sterling", "GBP", 150, "B"),
    ("ftse-usbig-corporate", "USD", 250, "A"),
    ("ftse-eurobig-corporate", "EUR", 500, "A"),
    ("ftse-peubig-corporate", "EUR", 500, "A"),
    ("ftse-peubig-corporate", "GBP", 300, "A"),
    ("ftse-peubig-corporate", "CHF", 300, "A"),
]
PARTS = [("ftse-us-hy", "USD"), ("ftse-pan-euro-hy", "EUR")]


@pytest.mark.parametrize(("name", "currency", "least", "rating"), SIZES)
def test_a_large_enough_corporate_is_in_from_issue_until_a_year_before_it_ends(replay, name, currency, least, rating):
    terms = f"currency={currency} sp={rating}"
    ledger = f"""
        2016-03-10 issued A-1     {terms} amount={least}m maturity=2026-06-15
        2016-03-10 issued SMALL-1 {terms} amount={least - 1}m
        2016-03-10 issued STATE-1 {terms} sector=sovereign
        2016-03-10 issued FRN-1   {terms} coupon_type=floating
        2016-03-10 issued RESET-1 {terms} coupon_type=fixed_to_float reset_date=2021-03-10
        2016-03-10 issued YEN-1   currency=JPY sp={rating}
    """
    assert replay(name, ledger).history() == {"A-1": [["2016-04", "2025-06"]], "RESET-1": [["2016-04", "2020-03"]]}


def test_an_angel_falls_from_one_index_into_the_other_and_rises_back(replay):
    ledger = """
        2020-01-10 fell  A-1  # a split rating is investment grade
        2015-01-15 rated A-1 moodys=Baa3
        2020-03-10 rated A-1 moodys=Ba1
        2022-03-10 rated A-1 sp=BBB-
    """
    high_yield, high_grade = replay("ftse-us-hy", ledger), replay("ftse-usbig-corporate", ledger)
    assert high_grade.held("A-1") == "2015-02..2020-03 2022-04.."
    assert high_yield.held("A-1") == "2020-04..2022-03"
    assert [change.reason for change in high_yield.changes()] == [
        "fell to BB on 2020-03-10; rated BB (S&P BB, Moody's Ba1), needs BB+ to C",
        "rated BBB- (S&P BBB-, Moody's Ba1), needs BB+ to C",
    ]
    assert high_grade.changes()[0].reason.startswith("issued on 2015-01-15; rated BBB")


def test_high_yield_has_twelve_countries_and_a_floor(replay):
    ledger = """
        2020-03-10 issued JAPAN-1 sp=C country=JP market=144a
        2020-03-10 issued SPAIN-1 sp=B country=ES
        2020-03-10 issued CA-1    moodys=Ca
        2020-03-10 issued C-1     moodys=C
        2020-03-10 issued BUST-1  sp=B
        2021-03-30 defaulted BUST-1  # after the fixing date
    """
    index = replay("ftse-us-hy", ledger)
    assert sorted(index.members("2021-03")) == ["BUST-1", "CA-1", "JAPAN-1"]
    assert sorted(index.members("2021-04")) == ["CA-1", "JAPAN-1"]


def test_rule_144a_bonds_waited_until_1999(replay):
    index = replay("ftse-us-hy", "1997-03-10 issued A-1 sp=B market=144a")
    assert index.history("1997-01", "1999-06") == {"A-1": [["1999-01", "1999-06"]]}


@pytest.mark.parametrize(("name", "currency"), PARTS)
def test_cash_pay_and_deferred_share_the_index_between_them(replay, name, currency):
    issued = f"2020-03-10 issued sp=B currency={currency}"
    ledger = f"""
        {issued} FIXED-1
        {issued} PIK-1  coupon_type=pik
        {issued} ZERO-1 coupon_type=zero coupon=0
        {issued} STEP-1 coupon_type=step coupon_schedule=2023-01-15=8
        {issued} ZTF-1  coupon_type=zero_to_full coupon_schedule=2023-01-15=8
        {issued} ZTF-2  coupon_type=zero_to_full first_coupon=2024-07-15  # accrues from January
        {issued} PART-1 coupon_type=partial_pik
    """
    cash, deferred = replay(f"{name}-cash-pay", ledger), replay(f"{name}-deferred", ledger)
    end = "2027-12"
    assert cash.history() == {"FIXED-1": [["2020-04", end]], "ZTF-1": [["2023-02", end]], "ZTF-2": [["2024-02", end]]}
    assert deferred.history() == {
        **{bond: [["2020-04", end]] for bond in ("PIK-1", "STEP-1", "ZERO-1")},
        "ZTF-1": [["2020-04", "2023-01"]],
        "ZTF-2": [["2020-04", "2024-01"]],
    }
    found = "cash pay (zero_to_full, with a cash coupon from 2023-01-15)"
    assert cash.changes()[-2].reason == f"{found}, needs cash pay"
    assert deferred.changes()[-2].reason == f"{found}, needs deferred interest"


@pytest.mark.parametrize("day", ["2020-05-01", "2020-05-20", "2020-05-29", "2020-05-31"])
def test_a_downgrade_on_any_day_in_may_is_first_in_july(replay, day):
    index = replay("ftse-us-hy-capped", f"{day} fell A-1\n2020-05-12 issued NEW-1 sp=BB")
    assert (index.held("A-1"), index.held("NEW-1")) == ("2020-07..", "2020-06..")
    assert index.changes()[-1].reason == f"fell to BB on {day}; a fall on {day} delays entry until profile 2020-07"


def test_a_delayed_angel_is_told_when_it_may_enter(replay):
    index = replay("ftse-us-hy-capped", "2020-05-12 fell A-1")
    assert index.state("A-1", "2020-05-20").reason == "a fall on 2020-05-12 delays entry until profile 2020-07"
    assert index.state("A-1", "2020-06-01").state == "eligible"


def test_a_watch_allows_for_the_delay(replay):
    index = replay("ftse-us-hy-capped", "2015-01-15 issued A-1 sp=BBB-")
    watch = Watch(index.index, date(2020, 5, 29), 3)
    assert [(row.month, row.bond) for row in watch.entries()] == [("2020-07", "A-1")]
    assert watch.cutoff == date(2020, 5, 31)


def test_an_issuer_counts_for_15bn_of_par(replay):
    ledger = """
        2020-03-10 issued BIG-1   sp=BB coupon=0 amount=20bn
        2020-03-10 issued BIG-2   sp=BB coupon=0 amount=10bn debt_type=subordinated
        2020-03-10 issued SMALL-1 sp=BB coupon=0 amount=5bn
        2020-03-10 issued TINY-1  sp=BB coupon=0 amount=4bn
        2020-03-31 priced BIG-2   bid=50
    """
    members = replay("ftse-us-hy-capped", ledger).members("2020-04")
    assert [each.weight for each in members.values()] == pytest.approx(
        [value / 36.5 for value in (10, 2.5, 24 * 5 / 9, 24 * 4 / 9)]
    )
    assert [each.cap for each in members.values()] == ["issuer", "issuer", None, None]


def test_european_weights_are_compared_in_euros(replay):
    ledger = """
        2020-03-10 issued E-1 sp=BB coupon=0 currency=EUR country=ES market=reg_s
        2020-03-10 issued G-1 sp=BB coupon=0 currency=GBP country=GB
        2020-04-15 fx_quoted currency=EUR spot=1.2
        2020-04-15 fx_quoted currency=GBP spot=1.8
    """
    assert replay("ftse-pan-euro-hy", ledger).weights("2020-05") == {"E-1": 0.4, "G-1": 0.6}
    # One currency needs no exchange rate.
    assert replay("ftse-pan-euro-hy-euro", ledger).weights("2020-04") == {"E-1": 1}
    assert replay("ftse-pan-euro-hy-sterling", ledger).weights("2020-04") == {"G-1": 1}


@pytest.mark.parametrize(("name", "held"), [("ftse-eurobig-corporate", NEVER), ("ftse-peubig-corporate", "2020-04..")])
def test_only_the_pan_european_index_lists_step_coupons(replay, name, held):
    ledger = "2020-03-10 issued A-1 sp=A currency=EUR coupon_type=step coupon_schedule=2023-01-15=8"
    assert replay(name, ledger).held("A-1") == held
