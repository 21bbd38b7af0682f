"""Returns and statistics under a cap on par, and in a base currency that is not the dollar."""

import pytest

from fallenangel import Database
from support.returns import Story


@pytest.fixture
def story(tmp_path):
    with Database(tmp_path / "log.db") as database:
        yield lambda ledger: Story(database, ledger)


def test_returns_and_statistics_follow_the_capped_par(story):
    told = story("""
        2024-06-10 issued BIG-1   sp=BB coupon=0 amount=20bn
        2024-06-10 issued SMALL-1 sp=BB coupon=0 amount=5bn
        2024-06-28 priced BIG-1   bid=80
        2024-06-28 priced SMALL-1 bid=80
        2024-07-31 priced BIG-1   bid=88
    """)
    assert told.growth("ftse-us-hy") == pytest.approx(1 + 0.1 * 20 / 25)
    assert told.growth("ftse-us-hy-capped") == pytest.approx(1 + 0.1 * 15 / 25)
    [row] = told.database.statistics("ftse-us-hy-capped", "2024-07", "2024-07")
    assert (row.par, row.market_value) == (25_000_000_000, 20_000_000_000)


def test_a_sterling_bond_earns_the_pound_s_move_against_the_euro(story):
    told = story("""
        2024-06-10 issued A-1 sp=BB coupon=0 currency=GBP
        2024-06-28 priced A-1 bid=80
        2024-06-28 fx_quoted currency=EUR spot=1.0
        2024-06-28 fx_quoted currency=GBP spot=1.2
        2024-07-31 fx_quoted currency=EUR spot=1.25
    """)
    assert told.growth("ftse-pan-euro-hy") == pytest.approx(0.8)
    assert told.growth("ftse-pan-euro-hy-sterling") == pytest.approx(1)
    [row] = told.database.statistics("ftse-pan-euro-hy", "2024-07", "2024-07")
    assert (row.currency, row.par) == ("EUR", 1_200_000_000)
