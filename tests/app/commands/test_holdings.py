"""`constituents`, `trades` and `changes --projected`."""

import pytest
from pytest import approx

from fallenangel import UsageError
from support.stories import records

INDEX = "iboxx-usd"
# On 30 June 2020: 105 days of 4.25%, and 27 days of 5% since a coupon of 2.5.
HARBOR, QUARRY, COUPON = 7.5e6 * (90.25 + 4.25 * 105 / 360), 1e7 * (94.25 + 5 * 27 / 360), 25e6


def test_a_coupon_stays_with_its_bond_and_is_reinvested_at_the_rebalance(harbor):
    _, quarry = harbor.constituents(INDEX, "2020-06-30")
    whole = HARBOR + QUARRY + COUPON
    assert (quarry.par, quarry.market_value, quarry.cash) == (1e9, round(QUARRY), COUPON)
    assert (quarry.weight, quarry.cash_weight) == approx(((QUARRY + COUPON) / whole, COUPON / whole))

    trades = harbor.trades(INDEX, "2020-07")
    assert trades[1].weight_change == approx(QUARRY / (HARBOR + QUARRY) - quarry.weight) == -trades[0].weight_change
    assert [row.side for row in trades] == ["buy", "buy"]
    assert trades.notes[0].startswith(f"Turnover is {COUPON / whole:.2%}")


@pytest.mark.parametrize("index", [INDEX, "ftse-tw"])
@pytest.mark.parametrize(
    "news",
    [
        "2020-06-10 called HARBOR-28 price=101 announced=2020-06-01",
        "2020-06-10 amount_changed QUARRY-29 amount=800m reason=partial_call",
        "2020-05-01 terms_changed QUARRY-29 coupon_type=pik",
    ],
)
def test_weights_agree_with_contributions_and_with_the_files_own_values(harbor, index, news):
    harbor.ingest(records(news))
    rows, returns = harbor.constituents(index, "2020-06-30"), harbor.contributions(index, "2020-06")
    growth, whole = 1 + sum(each.contribution for each in returns), sum(row.market_value + row.cash for row in rows)
    for row, each in zip(rows, returns, strict=True):
        assert row.weight == approx((each.weight + each.contribution) / growth, abs=1e-10)
        assert row.weight == approx(float((row.market_value + row.cash) / whole), abs=1e-8)
        assert float(row.market_value) == approx(float(row.par) * (float(row.price) + row.accrued) / 100, abs=2)


def test_a_redeemed_bond_is_cash_and_needs_no_sale(harbor):
    harbor.ingest(records("2020-06-10 called HARBOR-28 price=101 announced=2020-06-01"))
    assert harbor.constituents(INDEX, "2020-06-09")[0].status == "held"
    row = harbor.constituents(INDEX, "2020-06-10")[0]
    assert (row.status, row.par, row.price, row.cash_weight) == ("redeemed", 0, 101, row.weight)
    assert row.cash == round(7.5e6 * (101 + 4.25 * 85 / 360))
    trade = harbor.trades(INDEX, "2020-07")[0]
    assert (trade.change, trade.side, trade.weight_change) == ("exit", None, -trade.weight_before)


def test_a_projection_sees_only_what_is_public(harbor):
    assert list(harbor.changes(INDEX, as_of="2020-04-13", projected=True)) == []
    [change] = harbor.changes(INDEX, as_of="2020-04-14", projected=True)
    sold, bought = harbor.trades(INDEX, "2020-04-14", projected=True)
    assert (bought.bond, bought.change, bought.side, bought.reason) == ("QUARRY-29", "entry", "buy", change.reason)
    assert (sold.side, sold.weight_before, sold.weight_change) == ("sell", 1, approx(-bought.weight_after))


def test_a_day_with_no_close_and_a_month_with_no_member(harbor):
    rows = harbor.constituents(INDEX, "2020-08-01")
    assert [str(row.date) for row in rows] == ["2020-07-31"] * 2
    assert [row.weight for row in rows] == approx([each.weight for each in harbor.profile(INDEX, "2020-08")])
    assert list(harbor.constituents(INDEX, "2019-01-15")) == list(harbor.trades(INDEX, "2019-01")) == []


@pytest.mark.parametrize(
    "asked", [{}, {"first": "2020-01"}, {"first": "2020-01", "last": "2020-02", "projected": True}]
)
def test_changes_needs_a_range_or_a_day(harbor, asked):
    with pytest.raises(UsageError, match="--as-of"):
        harbor.changes(INDEX, **asked)
