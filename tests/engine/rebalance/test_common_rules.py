"""What all five indices share: which events a rebalance sees, and in what order."""

import pytest

from support.stories import BLOOMBERG, FTSE, INDICES, NEVER


@pytest.mark.parametrize("name", INDICES)
def test_a_cut_off_reads_the_day_of_the_announcement(replay, name):
    ledger = """
        2015-01-15 issued A-1 sp=BBB
        2020-03-10 rated  A-1 sp=BB announced=2020-04-02
    """
    index = replay(name, ledger)
    assert index.members("2020-05")["A-1"].entered == "2020-05"


@pytest.mark.parametrize("name", INDICES)
def test_announced_news_counts_in_the_month_that_it_takes_effect(replay, name):
    ledger = """
        2015-01-15 issued MARCH-1 sp=BBB
        2015-01-15 issued APRIL-1 sp=BBB
        2020-03-31 rated  MARCH-1 sp=BB announced=2020-03-10
        2020-04-01 rated  APRIL-1 sp=BB announced=2020-03-10
    """
    index = replay(name, ledger)
    assert list(index.members("2020-04")) == ["MARCH-1"]
    assert list(index.members("2020-05")) == ["APRIL-1", "MARCH-1"]


@pytest.mark.parametrize("name", INDICES)
def test_a_redemption_by_month_end_that_is_announced_by_t_removes_the_bond(replay, name):
    ledger = """
        2020-03-10 fell   ONTIME-1
        2020-03-10 fell   LATE-1
        2021-05-31 called ONTIME-1 announced=2021-05-28
        2021-05-31 called LATE-1 announced=2021-05-29
    """
    index = replay(name, ledger)
    assert index.held("ONTIME-1") == "2020-04..2021-05"
    assert index.held("LATE-1") == "2020-04..2021-06"


def test_no_bond_enters_before_the_month_of_its_first_settlement(replay):
    ledger = """
        2020-03-10 fell   A-1
        2021-03-31 issued A-2 announced=2021-03-15
        2021-04-01 issued A-3 announced=2021-03-15
        2021-03-15 rated  A sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2021-04..2025-03"
    assert index.held("A-3") == "2021-05..2025-03"


@pytest.mark.parametrize("name", INDICES)
def test_a_member_leaves_when_upgraded_unrated_defaulted_or_too_short(replay, name):
    ledger = """
        2020-03-10 fell      RISEN-1
        2020-03-10 fell      UNRATED-1
        2020-03-10 fell      BUST-1
        2020-03-10 fell      SHORT-1 maturity=2023-02-15
        2022-02-10 rated     RISEN-1 sp=BBB-
        2022-02-10 rated     UNRATED-1 sp=NR
        2022-02-10 defaulted BUST
    """
    index = replay(name, ledger)
    assert {index.held(bond) for bond in ("RISEN-1", "UNRATED-1", "BUST-1", "SHORT-1")} == {"2020-04..2022-02"}


@pytest.mark.parametrize("name", INDICES)
def test_a_missed_coupon_is_no_default(replay, name):
    ledger = """
        2020-03-10 fell        A-1
        2021-02-10 traded_flat A-1
    """
    index = replay(name, ledger)
    assert index.members("2021-03")["A-1"].accrued == 0


@pytest.mark.parametrize("name", (*FTSE, *BLOOMBERG))
def test_a_bond_leaves_a_year_before_its_coupon_floats(replay, name):
    ledger = """
        2020-03-10 fell A-1 coupon_type=fixed_to_float reset_date=2023-01-15
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2020-04..2022-01"


@pytest.mark.parametrize("name", (*FTSE, *BLOOMBERG))
def test_a_twin_adds_its_amount_to_the_144a_line(replay, name):
    ledger = """
        2020-03-10 fell   A-1 market=144a amount=100m
        2020-03-10 fell   A-2 market=reg_s twin=A-1 amount=200m
        2021-03-10 called A-2
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2020-04..2021-03"
    assert index.held("A-2") == NEVER
    assert index.members("2020-04")["A-1"].amount == 300_000_000


@pytest.mark.parametrize("name", INDICES)
def test_a_rating_on_a_ticker_rates_its_bonds_of_that_debt_type(replay, name):
    ledger = """
        2014-01-10 rated  A sp=A
        2014-01-10 rated  A sp=BBB debt_type=subordinated
        2015-01-15 issued A-1
        2015-01-15 issued A-2 debt_type=subordinated
        2020-03-10 rated  A sp=BB
    """
    index = replay(name, ledger)
    assert list(index.members("2020-04")) == ["A-1"]


@pytest.mark.parametrize("name", INDICES)
def test_the_latest_rating_wins_whether_on_bond_or_ticker(replay, name):
    ledger = """
        2015-01-15 issued A-1 sp=BBB
        2015-01-15 issued A-2 sp=BBB
        2020-03-10 rated  A sp=BB
        2020-03-11 rated  A-2 sp=BBB
    """
    index = replay(name, ledger)
    assert list(index.members("2020-04")) == ["A-1"]


@pytest.mark.parametrize("name", INDICES)
def test_a_rename_takes_the_starting_rating_along(replay, name):
    ledger = """
        2014-01-10 rated          OLD sp=BBB
        2016-01-11 ticker_changed OLD new_ticker=NEW
        2017-01-17 issued         NEW-1
        2020-03-10 rated          NEW sp=BB
    """
    index = replay(name, ledger)
    assert list(index.members("2020-04")) == ["NEW-1"]


@pytest.mark.parametrize("name", INDICES)
def test_within_a_day_a_rename_comes_before_a_rating(replay, name):
    ledger = """
        2015-01-15 issued         OLD-1 sp=BBB
        2020-03-10 rated          NEW sp=BB
        2020-03-10 ticker_changed OLD new_ticker=NEW
    """
    index = replay(name, ledger)
    assert list(index.members("2020-04")) == ["OLD-1"]


@pytest.mark.parametrize("name", INDICES)
def test_the_ticker_changes_of_one_day_happen_at_once(replay, name):
    ledger = """
        2020-03-10 fell           A-1
        2020-03-10 fell           B-1
        2021-01-11 ticker_changed A new_ticker=B
        2021-01-11 ticker_changed B new_ticker=A
    """
    index = replay(name, ledger)
    assert {bond: member.ticker for bond, member in index.members("2021-02").items()} == {"A-1": "B", "B-1": "A"}


@pytest.mark.parametrize("name", INDICES)
def test_a_retracted_rating_never_happened(replay, name):
    ledger = """
        2015-01-15 issued    A-1 sp=BBB
        2020-03-10 rated     A-1 sp=BB id=typo
        2020-06-01 retracted target=typo
    """
    index = replay(name, ledger)
    assert index.held("A-1") == NEVER


@pytest.mark.parametrize("name", INDICES)
def test_a_replacement_supersedes_over_all_of_history(replay, name):
    ledger = """
        2015-01-15 issued A-1 sp=BBB
        2020-03-10 rated  A-1 sp=BB id=first
        2020-05-11 rated  A-1 sp=BB replaces=first
    """
    index = replay(name, ledger)
    assert index.members("2020-06")["A-1"].entered == "2020-06"
