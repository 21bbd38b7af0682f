"""iBoxx: the two ways in, and the cut-offs."""

from support.stories import NEVER


def test_ratings_count_up_to_t_minus_2(replay):
    ledger = """
        2020-03-27 fell ONTIME-1
        2020-03-30 fell LATE-1
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("ONTIME-1") == "2020-04..2025-03"
    assert index.held("LATE-1") == "2020-05..2025-04"


def test_defaults_count_up_to_t_minus_2(replay):
    ledger = """
        2020-03-10 fell      ONTIME-1
        2020-03-10 fell      LATE-1
        2021-03-29 defaulted ONTIME
        2021-03-30 defaulted LATE
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("ONTIME-1") == "2020-04..2021-03"
    assert index.held("LATE-1") == "2020-04..2021-04"


def test_amounts_and_terms_count_up_to_t_minus_3(replay):
    ledger = """
        2020-03-10 fell           A-1
        2020-03-10 fell           A-2
        2020-03-10 fell           A-3
        2020-03-10 fell           A-4
        2021-03-26 amount_changed A-1 amount=499m reason=buyback
        2021-03-29 amount_changed A-2 amount=499m reason=buyback
        2021-03-26 terms_changed  A-3 market=private
        2021-03-29 terms_changed  A-4 market=private
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == index.held("A-3") == "2020-04..2021-03"
    assert index.held("A-2") == index.held("A-4") == "2020-04..2021-04"


def test_a_fallen_bond_was_investment_grade_at_some_rebalance(replay):
    ledger = """
        2015-01-15 issued JUNK-1 sp=BB
        2020-03-02 issued BRIEF-1 sp=BBB
        2020-03-10 rated  BRIEF-1 sp=BB
        2020-02-03 issued ONCE-1 sp=BBB
        2020-03-10 rated  ONCE-1 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("JUNK-1") == NEVER
    assert index.held("BRIEF-1") == NEVER
    assert index.held("ONCE-1") == "2020-04..2025-03"


def test_a_fallen_bond_had_the_minimum_amount_while_investment_grade(replay):
    ledger = """
        2020-03-10 fell           SMALL-1 amount=400m
        2020-06-10 amount_changed SMALL-1 amount=800m reason=tap
        2020-03-10 fell           SHRUNK-1
        2019-06-10 amount_changed SHRUNK-1 amount=400m reason=buyback
        2020-06-10 amount_changed SHRUNK-1 amount=800m reason=tap
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("SMALL-1") == NEVER
    assert index.held("SHRUNK-1") == "2020-07..2025-06"


def test_a_fallen_bond_enters_once_it_passes_the_rules_and_its_clock_starts_then(replay):
    ledger = """
        2020-03-10 fell          DEEP-1 sp=CCC
        2021-03-10 rated         DEEP-1 sp=B
        2020-03-10 fell          RULE-1 market=144a
        2020-09-10 terms_changed RULE-1 market=registered
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("DEEP-1") == "2021-04..2026-03"
    assert index.held("RULE-1") == "2020-10..2025-09"


def test_a_called_bond_cannot_enter_but_a_member_stays_until_it_is_redeemed(replay):
    ledger = """
        2020-03-10 fell   CALLED-1
        2020-05-15 called CALLED-1 announced=2020-03-26
        2020-03-10 fell   MEMBER-1
        2020-05-15 called MEMBER-1 announced=2020-03-27
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("CALLED-1") == NEVER
    assert index.held("MEMBER-1") == "2020-04..2020-05"


def test_new_issues_enter_from_the_rebalance_of_july_2020(replay):
    ledger = """
        2020-03-10 fell   A-1
        2020-04-15 issued A-2 sp=BB
        2020-06-15 issued A-3 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == NEVER
    assert index.held("A-3") == "2020-08..2025-03"


def test_under_current_rules_new_issues_always_could(replay):
    ledger = """
        2020-03-10 fell   A-1
        2020-04-15 issued A-2 sp=BB
    """
    index = replay("iboxx-usd", ledger, rules="current")
    assert index.held("A-2") == "2020-05..2025-03"


def test_a_new_issue_is_at_most_two_months_old_at_month_end(replay):
    ledger = """
        2020-03-10 fell   A-1
        2021-03-30 issued A-2
        2021-03-31 issued A-3
        2021-05-10 rated  A-2 sp=BB
        2021-05-10 rated  A-3 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == NEVER
    assert index.held("A-3") == "2021-06..2025-03"


def test_a_new_issue_is_rated_by_t_minus_3(replay):
    ledger = """
        2020-03-10 fell   A-1
        2021-03-15 issued A-2
        2021-03-15 issued A-3
        2021-03-26 rated  A-2 sp=BB
        2021-03-29 rated  A-3 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2021-04..2025-03"
    assert index.held("A-3") == "2021-05..2025-03"


def test_a_new_issue_needs_a_clock_under_54_months_old(replay):
    ledger = """
        2020-03-10 fell   A-1
        2024-08-15 issued A-2 sp=BB
        2024-09-16 issued A-3 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2024-09..2025-03"
    assert index.held("A-3") == NEVER


def test_a_new_issue_needs_the_clock_of_its_own_debt_type(replay):
    ledger = """
        2020-03-10 fell   A-1
        2021-03-15 issued A-2 sp=BB debt_type=subordinated
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == NEVER


def test_a_new_issue_enters_with_the_fall_that_starts_the_clock(replay):
    ledger = """
        2021-02-16 issued A-2 sp=BB
        2021-03-10 fell   A-1
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2021-04..2026-03"


def test_a_new_issue_enters_in_the_year_of_grace_on_the_old_clock(replay):
    ledger = """
        2020-03-10 fell   A-1
        2021-06-15 called A-1 announced=2021-05-14
        2022-05-16 issued A-2 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2021-06"
    assert index.held("A-2") == "2022-06..2025-03"


def test_a_new_issue_that_left_is_too_old_to_come_back(replay):
    ledger = """
        2020-03-10 fell   A-1
        2021-03-15 issued A-2 sp=BB
        2021-04-12 rated  A-2 sp=CCC
        2021-05-10 rated  A-2 sp=B
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2021-04..2021-04"
