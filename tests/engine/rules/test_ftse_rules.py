"""FTSE: one chance to enter, sixty profiles a bond, the fixing date and late removals."""

import pytest

from support.stories import FTSE, NEVER, crowd


@pytest.mark.parametrize("name", FTSE)
def test_each_bond_has_sixty_profiles_of_its_own(replay, name):
    ledger = """
        2020-03-10 fell   A-1
        2021-03-10 fell   A-2
        2021-01-15 issued A-3 sp=BB
    """
    index = replay(name, ledger + crowd(10, "2022-09-12"))
    assert index.held("A-1") == "2020-04..2025-03"
    assert index.held("A-2") == "2021-04..2026-03"
    assert index.held("A-3") == NEVER
    assert index.state("A-1", "2025-04-15").state == "expired"


@pytest.mark.parametrize("name", FTSE)
def test_a_fall_counts_up_to_the_fixing_date(replay, name):
    ledger = """
        2020-03-25 fell ONTIME-1
        2020-03-26 fell LATE-1
    """
    index = replay(name, ledger)
    assert index.held("ONTIME-1") == "2020-04.."
    assert index.held("LATE-1") == "2020-05.."


@pytest.mark.parametrize("name", FTSE)
def test_the_fixing_date_heeds_the_holidays_of_other_markets(replay, name):
    ledger = """
        2020-04-23 fell ONTIME-1
        2020-04-24 fell LATE-1  # Japan is closed on the 29th
    """
    index = replay(name, ledger)
    assert index.held("ONTIME-1") == "2020-05.."
    assert index.held("LATE-1") == "2020-06.."


@pytest.mark.parametrize("name", FTSE)
def test_a_split_rating_is_investment_grade(replay, name):
    ledger = """
        2020-03-10 fell  A-1
        2015-01-15 rated A-1 moodys=Baa3
        2021-03-10 rated A-1 moodys=Ba1
    """
    index = replay(name, ledger)
    assert index.held("A-1") == "2021-04.."


@pytest.mark.parametrize("name", FTSE)
def test_a_bond_enters_only_at_the_fixing_that_first_sees_its_fall(replay, name):
    ledger = """
        2020-03-10 fell           SMALL-1 amount=100m
        2020-04-13 amount_changed SMALL-1 amount=1bn reason=tap
        2020-03-02 issued         BRIEF-1 sp=BBB
        2020-03-10 rated          BRIEF-1 sp=BB
        2020-02-10 fell           GAP-1 sp=NR
        2020-03-10 rated          GAP-1 sp=BB
    """
    index = replay(name, ledger)
    assert index.held("SMALL-1") == index.held("BRIEF-1") == index.held("GAP-1") == NEVER


def test_a_bond_that_left_needs_a_new_fall(replay):
    ledger = """
        2020-03-10 fell  A-1
        2021-02-10 rated A-1 sp=CCC
        2021-05-10 rated A-1 sp=B
    """
    index = replay("ftse-tw-select", ledger)
    assert index.held("A-1") == "2020-04..2021-02"


@pytest.mark.parametrize("name", FTSE)
def test_a_new_fall_has_no_lockout_and_resets_the_period(replay, name):
    ledger = """
        2020-03-10 fell  A-1
        2021-02-10 rated A-1 sp=BBB-
        2021-04-12 rated A-1 sp=BB+
    """
    index = replay(name, ledger + crowd(10, "2022-09-12"))
    assert index.held("A-1") == "2020-04..2021-02 2021-05..2026-04"


def test_select_takes_twelve_countries_from_january_2026(replay):
    ledger = """
        2025-11-10 fell UK-1 country=GB
        2025-12-10 fell UK-2 country=GB
        2025-12-10 fell SPAIN-1 country=ES
    """
    index = replay("ftse-tw-select", ledger)
    assert index.held("UK-1") == NEVER
    assert index.held("UK-2") == "2026-01.."
    assert index.held("SPAIN-1") == NEVER


def test_under_current_rules_select_always_took_them(replay):
    ledger = """
        2020-03-10 fell UK-1 country=GB
    """
    index = replay("ftse-tw-select", ledger, rules="current")
    assert index.held("UK-1") == "2020-04.."


def test_the_parent_keeps_its_two_countries(replay):
    ledger = """
        2026-09-10 fell UK-1 country=GB
    """
    index = replay("ftse-tw", ledger)
    assert index.held("UK-1") == NEVER


@pytest.mark.parametrize("name", FTSE)
def test_a_call_announced_by_the_fixing_date_removes_the_bond(replay, name):
    ledger = """
        2020-03-10 fell   ONTIME-1
        2020-03-10 fell   LATE-1
        2021-06-15 called ONTIME-1 announced=2021-05-24
        2021-06-15 called LATE-1 announced=2021-05-25
    """
    index = replay(name, ledger)
    assert index.held("ONTIME-1") == "2020-04..2021-05"
    assert index.held("LATE-1") == "2020-04..2021-06"


@pytest.mark.parametrize("name", FTSE)
def test_a_default_after_the_fixing_removes_the_bond_if_it_stands_at_t(replay, name):
    ledger = """
        2020-03-10 fell          BUST-1
        2020-03-10 fell          CURED-1
        2020-03-10 fell          WEEKEND-1
        2021-05-28 defaulted     BUST-1
        2021-05-25 defaulted     CURED-1
        2021-05-28 default_cured CURED-1
        2021-05-29 defaulted     WEEKEND-1
    """
    index = replay(name, ledger)
    assert index.held("BUST-1") == "2020-04..2021-05"
    assert index.held("CURED-1") == "2020-04.."
    assert index.held("WEEKEND-1") == "2020-04..2021-06"


@pytest.mark.parametrize("name", FTSE)
def test_so_does_a_default_rating_from_s_and_p(replay, name):
    ledger = """
        2020-03-10 fell  A-1
        2020-03-10 fell  A-2
        2020-03-10 fell  A-3
        2020-03-10 fell  A-4
        2021-05-25 rated A-1 sp=D
        2021-05-25 rated A-2 sp=SD
        2021-05-25 rated A-3 sp=SD
        2021-05-28 rated A-3 sp=B
        2021-05-25 rated A-4 fitch=D moodys=C
    """
    index = replay(name, ledger)
    assert index.held("A-1") == index.held("A-2") == "2020-04..2021-05"
    assert index.held("A-3") == index.held("A-4") == "2020-04.."


@pytest.mark.parametrize("name", FTSE)
def test_a_late_default_keeps_an_entrant_out_for_good(replay, name):
    ledger = """
        2020-03-10 fell          A-1
        2020-03-27 defaulted     A-1
        2020-04-06 default_cured A-1
    """
    index = replay(name, ledger)
    assert index.held("A-1") == NEVER


@pytest.mark.parametrize("name", FTSE)
def test_other_changes_after_the_fixing_wait_a_month(replay, name):
    ledger = """
        2020-03-10 fell           A-1
        2020-03-10 fell           A-2
        2021-05-26 amount_changed A-1 amount=100m reason=partial_call price=100
        2021-05-26 rated          A-2 sp=BBB
    """
    index = replay(name, ledger)
    assert index.held("A-1") == index.held("A-2") == "2020-04..2021-06"


@pytest.mark.parametrize("name", FTSE)
def test_nobody_leaves_for_age_until_ten_issuers_would_remain(replay, name):
    ledger = """
        2020-03-10 fell OLD-1
        2026-02-10 fell TENTH-1
    """
    index = replay(name, ledger + crowd(9, "2024-01-10"))
    assert index.held("OLD-1") == "2020-04..2026-02"


@pytest.mark.parametrize("name", FTSE)
def test_issuers_are_counted_by_ticker(replay, name):
    ledger = """
        2020-03-10 fell OLD-1
        2024-01-10 fell CROWD0-2
    """
    index = replay(name, ledger + crowd(9, "2024-01-10"))
    assert index.held("OLD-1") == "2020-04.."


@pytest.mark.parametrize("name", FTSE)
def test_an_issuer_with_a_younger_bond_counts_among_the_ten(replay, name):
    ledger = """
        2020-03-10 fell OLD-1
        2024-01-10 fell OLD-2
    """
    index = replay(name, ledger + crowd(9, "2024-01-10"))
    assert index.held("OLD-1") == "2020-04..2025-03"


@pytest.mark.parametrize("name", FTSE)
def test_expired_bonds_do_not_return_when_issuers_grow_few(replay, name):
    ledger = """
        2020-03-10 fell      OLD-1
        2025-06-10 defaulted CROWD0
    """
    index = replay(name, ledger + crowd(10, "2022-09-12"))
    assert index.held("OLD-1") == "2020-04..2025-03"


@pytest.mark.parametrize("name", FTSE)
def test_the_ten_are_counted_before_late_removals(replay, name):
    ledger = """
        2020-03-10 fell      OLD-1
        2025-03-27 defaulted CROWD0
    """
    index = replay(name, ledger + crowd(10, "2022-09-12"))
    assert index.held("OLD-1") == "2020-04..2025-03"
    assert len(index.members("2025-04")) == 9
