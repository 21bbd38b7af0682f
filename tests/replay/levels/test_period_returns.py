"""Returns over a range, linked contributions and returns round the fall, against figures worked by hand.

Zero-coupon bonds keep the arithmetic to prices.
"""

from datetime import date
from math import fsum, sqrt

import pytest
from pytest import approx

from fallenangel import UsageError
from support.returns import DAY, OPENING, fallen

INDEX = "bloomberg-us"
#: Two issuers are at half each. July: +10% and -20%, so -5%. August: -10% and +50%, so +20%.
TWO = """
2024-06-10 fell   ACME-1 coupon=0
2024-06-10 fell   ACME-2 coupon=0
2024-06-10 fell   BANK-1 coupon=0 sector=bank
2024-06-28 priced ACME-1 bid=80
2024-06-28 priced ACME-2 bid=80
2024-06-28 priced BANK-1 bid=50
2024-07-10 priced ACME-1 bid=88
2024-07-10 priced ACME-2 bid=88
2024-07-22 priced BANK-1 bid=40
2024-08-30 priced ACME-1 bid=79.2
2024-08-30 priced ACME-2 bid=79.2
2024-08-30 priced BANK-1 bid=60
"""


def test_a_return_runs_from_the_close_before_its_first_day(story):
    returns = story(TWO).database.returns
    [row] = returns(INDEX, "2024-07", "2024-08")

    assert returns([INDEX], "2024-07-01", "2024-08-31")[0] == row
    assert (row.start, row.end) == (date(2024, 6, 28), date(2024, 8, 30))
    assert (row.start_level, row.end_level, row.total_return, row.price_return) == approx((100, 114, 0.14, 0.14))
    assert (row.annual_return, row.max_drawdown) == approx((1.14 ** (365.25 / 63) - 1, 10 / 105))
    moves = [0.05, -10 / 105, 0.2]  # On three of 44 days.
    assert row.volatility == approx(sqrt((sum(move**2 for move in moves) - sum(moves) ** 2 / 44) / 43 * 252))
    assert returns(INDEX, "2024-07-10", "2024-07-10")[0].total_return == approx(0.05)
    assert returns(INDEX, "2024-07-11", "2024-07-21")[0].total_return == approx(0)


def test_periods_with_no_level_are_blank_and_warned_of(story):
    returns = story(TWO).database.returns
    rows = returns([INDEX, "ftse-tw"], "2024-05-15", "2024-08", by="month")

    assert [row.index for row in rows] == [INDEX] * 4 + ["ftse-tw"] * 4
    assert [(row.period, row.total_return) for row in rows[:4]] == [
        ("2024-05-15/2024-05-31", None), ("2024-06", None), ("2024-07", approx(-0.05)), ("2024-08", approx(0.2)),
    ]  # fmt: skip
    assert "has no level before 2024-06-28" in rows.warnings[0]
    years = returns(INDEX, "2022-01", "2023-12", by="year")
    assert [(row.period, row.total_return) for row in years] == [("2022", None), ("2023", None)]
    assert "has no level from 2022-01-01" in years.warnings[0]


def test_contributions_are_linked_by_the_growth_of_the_index(story):
    contributions = story(TWO).database.contributions
    acme, bank = contributions(INDEX, first="2024-07", last="2024-08", by="issuer")

    assert (acme.ticker, acme.months, acme.weight, acme.total_return) == ("ACME", 2, approx(0.5), approx(-0.01))
    assert (acme.contribution, bank.contribution) == approx((0.05 - 0.95 * 0.05, -0.1 + 0.95 * 0.25))
    sectors = {row.sector: row.contribution for row in contributions(INDEX, "2024-07", by="sector")}
    assert sectors == approx({"bank": -0.1, "industrial": 0.05})


@pytest.mark.parametrize("index", [INDEX, "iboxx-usd"])
def test_contributions_sum_to_the_return_between_any_days(story, index):
    database = story(TWO.replace("coupon=0", "") + "2024-07-19 called ACME-2 price=101").database
    for first, last in [("2024-01-01", "2024-09-12"), ("2024-07-16", "2024-08-30"), ("2024-07-11", "2024-07-23")]:
        [whole] = database.returns(index, first, last)
        rows = database.contributions(index, first=first, last=last)
        assert fsum(row.contribution for row in rows) == approx(whole.total_return, abs=1e-14)


#: The opening value, grown by a month of each bond's yield. Both repay 100 in 246 months and 14 days.
SOLD = sum((100 / price) ** (1 / (246 + 14 / 30)) for price in (80, 50)) / 2


@pytest.mark.parametrize(("hedged", "expected"), [(False, 0.95 * 1.1 - 1), (True, 0.95 * 1.1 - 1 - 0.1 * SOLD)])
def test_another_currency(story, hedged, expected):
    """The dollar gains a tenth. The forward rate was the opening spot."""
    rates = "2024-06-28 fx_quoted currency=EUR spot=1.1 forward=1.1\n2024-07-31 fx_quoted currency=EUR spot=1 forward=1"
    database, basis = story(TWO + rates).database, {"currency": "EUR", "hedged": hedged}
    [whole] = database.returns(INDEX, "2024-07", "2024-07", **basis)
    rows = database.contributions(INDEX, first="2024-07", last="2024-07", **basis)
    assert [whole.total_return, fsum(row.contribution for row in rows)] == approx([expected] * 2)


def test_returns_round_the_fall(story):
    """LATE falls a month after the others. TINY is too small to count."""
    more = """
    2024-05-31 priced ACME-1 bid=100
    2024-05-31 priced BANK-1 bid=100
    2024-06-10 fell   TINY-1 coupon=0 amount=1m
    2024-07-10 fell   LATE-1 coupon=0 amount=2bn
    2024-06-28 priced LATE-1 bid=100
    2024-07-31 priced LATE-1 bid=90
    """
    rows = story(TWO + more).database.fall_returns(INDEX, last="2024-07", before=0, after=1)
    fall, after = rows

    assert (fall.bonds, fall.unpriced, fall.compared, after.bonds, after.unpriced) == (3, 1, 1, 3, 1)
    assert (fall.mean_return, fall.median_return) == approx(((-0.2 - 0.5 - 0.1) / 3, -0.2))
    assert (fall.excess_return, after.excess_return) == approx((-0.1 + 0.05, 0 + 0.05))
    assert (after.cumulative_return, after.cumulative_excess_return) == approx((-0.8 / 3, 0.95 * 1.05 - 1))
    assert "ACME-2 in 2024-06, LATE-1 in 2024-08" in rows.warnings[0]


@pytest.mark.parametrize(
    ("news", "july", "august"),
    [
        ("2024-07-31 priced ACME-1 bid=91", (91 + 3 + 16 * DAY) / (OPENING + DAY) - 1, None),
        ("2024-07-05 defaulted ACME-1", 25 / (OPENING + DAY) - 1, None),
        ("2024-07-05 defaulted ACME-1\n2024-07-31 priced ACME-1 bid=60", 60 / (OPENING + DAY) - 1, None),
        ("2024-07-05 defaulted ACME-1\n2024-08-30 priced ACME-1 bid=9", None, -0.9),
        ("2024-07-15 called ACME-1 price=101", 104 / (OPENING + DAY) - 1, None),
    ],
)
def test_a_default_or_a_gap_in_prices_hides_no_loss(story, news, july, august):
    told = story(f"{fallen()}\n{news}\n2024-09-03 issued OTHER-1")
    _, *rows = told.database.fall_returns(INDEX, before=0, after=2, recovery=25)
    assert [row.mean_return for row in rows] == approx([july, august])


def test_a_bond_that_falls_into_default_counts_though_it_never_enters(story, tmp_path):
    told = story("2024-06-10 fell ACME-1 coupon=0 sp=D\n2024-05-31 priced ACME-1 bid=80\n2024-07-01 issued OTHER-1")
    [row] = told.database.fall_returns(INDEX, before=0, after=0, plot=tmp_path / "falls.svg")

    assert (row.bonds, row.defaulted, row.mean_return, row.excess_return) == (1, 1, approx(-0.5), None)
    assert "Months from the fall" in (tmp_path / "falls.svg").read_text()


def test_what_is_refused(story):
    database = story(TWO).database
    for cause, ask in {
        "backwards": lambda: database.returns(INDEX, "2024-08", "2024-07"),
        "month or year": lambda: database.returns(INDEX, "2024-07", "2024-08", by="week"),
        "at least one": lambda: database.returns([], "2024-07", "2024-08"),
        "either a month": lambda: database.contributions(INDEX, "2024-07", last="2024-08"),
        "issuer or sector": lambda: database.contributions(INDEX, "2024-07", by="colour"),
        "not a recovery": lambda: database.fall_returns(INDEX, recovery=140),
    }.items():
        with pytest.raises(UsageError, match=cause):
            ask()
