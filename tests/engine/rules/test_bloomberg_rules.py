"""Bloomberg: any day's investment grade qualifies, and there is no clock or lockout."""

import pytest

from support.stories import BLOOMBERG, NEVER


@pytest.mark.parametrize("name", BLOOMBERG)
def test_there_is_no_holding_limit_and_no_way_in_for_new_issues(replay, name):
    ledger = """
        2020-03-10 fell   A-1
        2021-01-15 issued A-2 sp=BB
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2020-04.."
    assert index.held("A-2") == NEVER


@pytest.mark.parametrize("name", BLOOMBERG)
def test_news_counts_up_to_the_last_business_day(replay, name):
    ledger = """
        2020-05-29 fell ONTIME-1
        2020-05-30 fell LATE-1
    """
    index = replay(name, ledger)
    assert index.held("ONTIME-1") == "2020-06.."
    assert index.held("LATE-1") == "2020-07.."


@pytest.mark.parametrize("name", BLOOMBERG)
def test_investment_grade_at_the_end_of_any_day_qualifies(replay, name):
    ledger = """
        2020-03-09 issued BRIEF-1 sp=BBB
        2020-03-10 rated  BRIEF-1 sp=BB
        2015-01-15 issued RISER-1 sp=BB
        2020-03-09 rated  RISER-1 sp=BBB-
        2020-03-10 rated  RISER-1 sp=BB
    """
    index = replay(name, ledger)
    assert index.held("BRIEF-1") == index.held("RISER-1") == "2020-04.."


@pytest.mark.parametrize("name", BLOOMBERG)
def test_investment_grade_between_two_actions_of_one_day_does_not(replay, name):
    ledger = """
        2015-01-15 issued A-1 sp=BB+ moodys=Ba1 fitch=BBB-
        2020-03-10 rated  A-1 sp=BBB- fitch=BB+
    """
    index = replay(name, ledger)
    assert index.held("A-1") == NEVER


@pytest.mark.parametrize("name", BLOOMBERG)
def test_investment_grade_before_issue_does_not(replay, name):
    ledger = """
        2019-01-10 rated  A sp=BBB
        2020-03-10 rated  A sp=BB
        2020-03-10 issued A-1
    """
    index = replay(name, ledger)
    assert index.held("A-1") == NEVER


@pytest.mark.parametrize("name", BLOOMBERG)
def test_the_middle_of_three_ratings_must_fall(replay, name):
    ledger = """
        2015-01-15 issued A-1 sp=BBB moodys=Baa3 fitch=BBB-
        2020-03-10 rated  A-1 sp=B
        2021-03-10 rated  A-1 fitch=BB+
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2021-04.."


def test_a_bond_comes_back_as_soon_as_it_passes_the_rules(replay):
    ledger = """
        2020-03-10 fell  A-1
        2021-02-10 rated A-1 sp=CCC
        2021-05-10 rated A-1 sp=B
    """
    index = replay("bloomberg-global", ledger)
    assert index.held("A-1") == "2020-04..2021-02 2021-06.."


@pytest.mark.parametrize("name", BLOOMBERG)
def test_a_default_keeps_a_bond_out_until_it_is_cured(replay, name):
    ledger = """
        2020-03-10 fell          A-1
        2022-02-10 defaulted     A-1
        2022-06-10 default_cured A-1
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2020-04..2022-02 2022-07.."


@pytest.mark.parametrize("name", BLOOMBERG)
def test_an_announced_call_is_ignored_until_it_takes_effect(replay, name):
    ledger = """
        2020-03-10 fell   A-1
        2020-06-15 called A-1 announced=2020-03-16
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2020-04..2020-06"


@pytest.mark.parametrize("name", BLOOMBERG)
def test_latvia_and_lithuania_are_eligible_from_january_2015(replay, name):
    ledger = """
        2013-01-15 issued RIGA-1 country=LV sp=BBB
        2013-01-15 issued VILNIUS-1 country=LT sp=BBB
        2014-03-10 rated  RIGA sp=BB
        2014-03-10 rated  VILNIUS sp=BB
    """
    index = replay(name, ledger)
    assert list(index.members("2014-12")) == []
    assert list(index.members("2015-01")) == ["RIGA-1", "VILNIUS-1"]


@pytest.mark.parametrize("name", BLOOMBERG)
def test_croatia_is_eligible_from_january_2023(replay, name):
    ledger = """
        2020-03-10 fell A-1 country=HR
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2023-01.."
