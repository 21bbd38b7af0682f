"""Where two rules meet, or a bond's fate turns on another's events."""

import pytest
from pytest import approx

from support.stories import BLOOMBERG, FTSE, INDICES, NEVER, crowd


@pytest.mark.parametrize("name", ("iboxx-usd", *BLOOMBERG))
def test_a_fall_through_a_spell_with_no_rating_still_counts(replay, name):
    ledger = """
        2020-01-10 fell  A-1 sp=NR
        2020-03-10 rated A-1 sp=BB
    """
    index = replay(name, ledger)
    assert index.members("2020-04")["A-1"].entered == "2020-04"


def test_a_spell_with_no_rating_is_no_new_fall_for_an_expired_bond(replay):
    ledger = """
        2015-03-10 fell  A-1
        2021-01-11 rated A-1 sp=NR
        2021-06-10 rated A-1 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2015-04..2020-03"


def test_nor_is_an_upgrade_that_no_rebalance_saw(replay):
    ledger = """
        2015-03-10 fell  A-1
        2021-06-01 rated A-1 sp=BBB
        2021-06-10 rated A-1 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2015-04..2020-03"


def test_a_bond_once_investment_grade_is_no_new_issue_even_if_it_was_too_small(replay):
    ledger = """
        2020-03-10 fell           A-1
        2021-02-16 issued         A-2 sp=BBB amount=300m
        2021-03-10 rated          A-2 sp=BB
        2021-03-10 amount_changed A-2 amount=600m reason=tap
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == NEVER


def test_a_new_issue_cannot_revive_a_clock_that_has_lapsed(replay):
    ledger = """
        2020-03-10 fell   A-1
        2021-06-15 called A-1
        2022-06-15 issued A-2 sp=BB
        2020-03-10 fell   B-1
        2021-06-15 called B-1
        2022-07-15 issued B-2 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2022-07..2025-03"
    assert index.held("B-2") == NEVER


def test_a_clock_in_its_grace_travels_with_a_rename(replay):
    ledger = """
        2020-03-10 fell           OLD-1
        2021-02-10 rated          OLD-1 sp=CCC
        2021-05-10 rated          OLD-1 sp=B
        2021-09-10 ticker_changed OLD new_ticker=NEW
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("OLD-1") == "2020-04..2021-02 2022-03..2025-03"


def test_a_merger_at_the_rebalance_where_the_elder_clock_ends_takes_both_out(replay):
    ledger = """
        2020-03-10 fell           ELDER-1
        2023-03-10 fell           YOUNGER-1
        2025-03-10 ticker_changed ELDER new_ticker=YOUNGER
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("ELDER-1") == "2020-04..2025-03"
    assert index.held("YOUNGER-1") == "2023-04..2025-03"


def test_a_ticker_debt_whose_last_member_changes_hands_has_its_year_of_grace(replay):
    ledger = """
        2020-03-10 fell           A-1
        2021-01-11 ticker_changed A-1 new_ticker=B
        2021-06-15 issued         A-2 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2021-07..2025-03"


def test_a_place_passes_along_a_chain_of_funges_in_one_month(replay):
    ledger = """
        2020-03-10 fell   A-1
        2015-01-15 issued A-2 sp=BB amount=100m
        2015-01-15 issued A-3 sp=BB amount=100m
        2021-01-11 funged A-1 parent=A-2
        2021-01-12 funged A-2 parent=A-3
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-3") == "2021-02..2025-03"
    assert index.members("2021-02")["A-3"].amount == 1_200_000_000


@pytest.mark.parametrize("name", (*FTSE, *BLOOMBERG))
def test_only_iboxx_passes_a_place_to_the_parent(replay, name):
    ledger = """
        2020-03-10 fell   A-1
        2015-01-15 issued A-2 sp=BB
        2021-01-11 funged A-1 parent=A-2
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2020-04..2021-01"
    assert index.held("A-2") == NEVER


@pytest.mark.parametrize("name", ("iboxx-usd", *FTSE))
def test_a_member_leaves_when_its_average_life_runs_short(replay, name):
    ledger = """
        2020-03-10 fell A-1 maturity=2024-01-15 sink_schedule=2023-01-15=50|2024-01-15=50
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2020-04..2022-07"  # On average it is repaid in mid-July 2023.


@pytest.mark.parametrize("name", BLOOMBERG)
def test_an_extension_brings_a_bond_back_to_bloomberg(replay, name):
    ledger = """
        2020-03-10 fell          A-1 maturity=2022-06-15
        2021-09-10 terms_changed A-1 maturity=2026-06-15
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2020-04..2021-06 2021-10..2025-06"


@pytest.mark.parametrize("name", BLOOMBERG)
def test_a_default_of_a_ticker_spares_the_bonds_that_it_gains_later(replay, name):
    ledger = """
        2020-03-10 fell           A-1
        2020-03-10 fell           B-1
        2021-02-10 defaulted      A
        2021-06-10 ticker_changed B new_ticker=A
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2020-04..2021-02"
    assert index.held("B-1") == "2020-04.."


@pytest.mark.parametrize("name", INDICES)
def test_a_ticker_keeps_its_own_starting_rating_through_a_merger(replay, name):
    ledger = """
        2014-01-10 rated          BOUGHT sp=BBB
        2014-01-10 rated          BUYER sp=BB
        2016-01-11 ticker_changed BOUGHT new_ticker=BUYER
        2017-01-17 issued         BUYER-1
        2020-03-10 rated          BUYER sp=B
    """
    index = replay(name, ledger)
    assert index.held("BUYER-1") == NEVER


@pytest.mark.parametrize("name", BLOOMBERG)
def test_merged_issuers_share_one_cap(replay, name):
    ledger = """
        2020-03-10 fell           A-1
        2020-03-10 fell           B-1
        2020-06-10 ticker_changed B new_ticker=A
    """
    index = replay(name, ledger + crowd(40, "2020-03-10"))
    assert index.weights("2020-06")["B-1"] == approx(1 / 42)
    assert index.weights("2020-07")["B-1"] == approx(0.015)


@pytest.mark.parametrize(("fell", "held"), [("2020-04-10", NEVER), ("2020-07-10", "2020-08..2024-02")])
def test_a_bond_whose_retirement_is_undone_enters_ftse_only_on_a_fresh_fall(replay, fell, held):
    ledger = f"""
        2015-03-10 issued        A-1 sp=BBB maturity=2020-02-15
        2020-02-10 terms_changed A-1 maturity=2025-02-15 announced=2020-07-06
        {fell} rated A-1 sp=BB
    """
    assert replay("ftse-tw", ledger).held("A-1") == held


def test_a_term_given_before_settlement_stands_unless_the_issue_restates_it(replay):
    ledger = """
        2018-01-05 terms_changed A-1 market=144a
        2018-01-05 terms_changed B-1 market=144a
        2018-01-15 issued        A-1 sp=BBB
        2018-01-15 issued        B-1 sp=BBB market=registered
        2020-03-10 rated         A-1 sp=BB
        2020-03-10 rated         B-1 sp=BB
    """
    assert list(replay("iboxx-usd", ledger).members("2020-04")) == ["B-1"]
