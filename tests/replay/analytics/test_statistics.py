"""Profile statistics and buckets, worked by hand."""

import pytest

from fallenangel import Database, UsageError
from support.commands import run
from support.stories import crowd, records

# The rebalance of June 2020 settles on a coupon date of each bond, so nothing has accrued.
PAIR = """
    2020-05-10 fell   ACME-1 amount=1bn coupon=4 maturity=2022-06-30
    2020-05-10 fell   BOLT-1 amount=3bn coupon=0 coupon_type=step maturity=2030-06-30 sp=B sector=bank country=CA
    2020-06-30 priced ACME-1 bid=100
    2020-06-30 priced BOLT-1 bid=50
"""


def told(ledger):
    with Database() as database:
        database.ingest(list(records(ledger)))


def statistics(index, *months, **options):
    with Database() as database:
        return database.statistics(index, *months, **options)


def test_yield_duration_and_rating_go_by_weight_and_coupon_price_and_life_by_par():
    told(PAIR)

    [row] = statistics("iboxx-usd", "2020-07")

    assert (row.segment, row.bonds, row.issuers, row.par, row.market_value) == ("all", 2, 2, 4e9, 2.5e9)
    growth = 2 ** (1 / 20)
    assert row.yield_to_worst == pytest.approx(0.4 * 4 + 0.6 * 200 * (growth - 1))
    assert row.modified_duration == pytest.approx(0.4 * (1 - 1.02**-4) / 0.04 + 0.6 * 10 / growth)
    assert (row.rating_score, row.rating) == (pytest.approx(0.4 * 12 + 0.6 * 15), "B+")
    assert (row.coupon, row.price) == pytest.approx((1, 62.5))
    assert row.average_life == pytest.approx(0.25 * 2 + 0.75 * 10, abs=0.01)


def test_a_capped_index_averages_what_it_holds_and_totals_what_is_outstanding():
    told(PAIR)

    [row] = statistics("bloomberg-us", "2020-07")

    assert row.par == 4e9
    assert row.coupon == pytest.approx(4 / 3, abs=1e-3)  # Half in each bond buys twice the par at 50.
    assert (row.rating_score, row.rating) == (pytest.approx(13.5), "B+")


def test_a_flat_bond_counts_in_the_size_but_not_in_yield_or_coupon():
    told(PAIR + "2020-06-10 traded_flat BOLT-1")

    [row] = statistics("iboxx-usd", "2020-07")

    assert (row.bonds, row.market_value) == (2, 2.5e9)
    assert (row.yield_to_worst, row.coupon, row.yield_coverage) == pytest.approx((4, 4, 0.4))


def test_turnover_is_what_is_bought_and_a_move_in_prices_is_none():
    told(PAIR + "2020-07-10 fell CORE-1 amount=2500m coupon=0 \n 2020-07-31 priced BOLT-1 bid=80")

    rows = statistics("iboxx-usd", "2020-05", "2020-08")

    bought = 2500 / (2500 + 2400 + 1000 * (1 + 0.04 / 12))
    assert [row.bonds for row in rows] == [0, 2, 2, 3]
    assert [row.turnover for row in rows] == [None, None, pytest.approx(0, abs=1e-9), pytest.approx(bought)]
    assert statistics("iboxx-usd", "2020-08") == rows[-1:]


def test_a_leaver_is_sold_at_its_last_price():
    told(PAIR + "2020-07-10 rated BOLT-1 sp=BBB \n 2020-07-31 priced BOLT-1 bid=80")

    [row] = statistics("iboxx-usd", "2020-08")

    assert row.turnover == pytest.approx(2400 / (2400 + 1000 * (1 + 0.04 / 12)))


def test_amounts_are_converted_and_a_missing_rate_leaves_only_the_counts():
    told("2020-05-10 fell EURO-1 currency=EUR coupon=0 \n 2020-06-15 fx_quoted currency=EUR spot=1.25")

    june, july = rows = statistics("bloomberg-global", "2020-06", "2020-07")

    assert (june.bonds, june.par, june.yield_to_worst) == (1, None, None)
    assert any("no exchange rate for EUR" in warning for warning in rows.warnings)
    assert (july.currency, july.par) == ("USD", 1.25e9)


@pytest.mark.parametrize(
    ("by", "labels"),
    [("maturity", ["1-3y", "10y+"]), ("rating", ["BB", "B"]), ("sector", ["industrial", "bank"])],
)
def test_segments_come_in_their_natural_order_and_share_the_whole(by, labels):
    told(PAIR)

    rows = statistics("iboxx-usd", "2020-07", by=by)

    assert [(row.segment, row.weight, row.coupon) for row in rows] == list(zip(labels, (0.4, 0.6), (4, 0), strict=True))


@pytest.mark.parametrize(
    ("index", "terms", "bucket"),
    [
        ("ftse-tw", "maturity=2023-06-29", "1-3y"),
        ("ftse-tw", "maturity=2023-06-30", "3-5y"),
        ("ftse-tw", "maturity=2031-06-30 sink_schedule=2025-06-30=50", "7-10y"),
        ("bloomberg-us", "maturity=2031-06-30 sink_schedule=2025-06-30=50", "10y+"),
        ("iboxx-usd", "features=hybrid_capital first_call=2026-01-15", "5-7y"),
    ],
)
def test_a_maturity_bucket_takes_its_lower_bound_by_the_index_s_own_measure_of_life(index, terms, bucket):
    told(f"2020-05-10 fell ACME-1 {terms}")

    assert [row.segment for row in statistics(index, "2020-07", by="maturity")] == [bucket]


def test_an_unknown_dimension_is_refused_with_the_choices(harbor):
    with pytest.raises(UsageError, match="maturity, rating, sector, country, currency"):
        harbor.statistics("iboxx-usd", "2020-06", by="colour")


@pytest.mark.parametrize("months", ["", "--from 2020-05", "--to 2020-05", "--as-of 2020-05 --to 2020-06"])
def test_the_command_needs_one_month_or_a_whole_range(harbor, months):
    outcome = run("statistics", "iboxx-usd", *months.split())

    assert outcome.status == 2
    assert "either --as-of" in outcome.err


def test_a_profile_s_table_ends_with_its_largest_issuers_and_the_caps_that_bind():
    told(crowd(40, "2020-05-10") + "2020-05-10 fell HUGE-1 amount=9bn \n 2020-05-10 fell HUGE-2")

    table = run("profile", "bloomberg-us", "--as-of", "2020-06").out

    heading, _, _, largest, *_, last = table.partition("\n\n")[2].splitlines()
    assert heading.startswith("Largest issuers (10 of 41, with 24.8")
    assert largest.split() == ["HUGE", "2", "3.0000%", "issuer"]
    assert last == "The issuer cap binds on 1 issuer."
    assert len(run("profile", "bloomberg-us", "--as-of", "2020-06", "--format", "csv").rows) == 42


def test_a_coupon_step_counts_in_the_yield_from_its_announcement():
    told("""
        2020-05-10 fell           ACME-1 amount=1bn coupon=4 maturity=2021-12-31
        2020-06-30 priced         ACME-1 bid=100
        2020-12-31 coupon_changed ACME-1 coupon=8 announced=2020-06-10
    """)

    [row] = statistics("iboxx-usd", "2020-07")

    growth = 1 + row.yield_to_maturity / 200
    assert 2 / growth + 4 / growth**2 + 104 / growth**3 == pytest.approx(100)


def test_a_month_as_the_end_of_a_range_of_levels_includes_its_last_day():
    told(PAIR)
    with Database() as database:
        assert str(database.levels("iboxx-usd", "2020-07", "2020-07")[-1].date) == "2020-07-31"
