"""iBoxx: the ticker_debt's clock, its year of grace, the lockout, and changes of ticker."""

from support.stories import NEVER


def test_a_ticker_debt_shares_one_clock_of_sixty_profiles(replay):
    ledger = """
        2020-03-10 fell A-1
        2022-06-10 fell A-2
        2022-06-10 fell A-3 debt_type=subordinated
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2025-03"
    assert index.held("A-2") == "2022-07..2025-03"
    assert index.held("A-3") == "2022-07..2027-06"


def test_a_bond_that_falls_as_the_clock_ends_starts_the_next_one(replay):
    ledger = """
        2020-03-10 fell A-1
        2025-02-10 fell A-2
        2025-03-10 fell A-3
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2025-03"
    assert index.held("A-2") == "2025-03..2025-03"
    assert index.held("A-3") == "2025-04.."


def test_a_fallen_bond_that_never_entered_expires_with_the_clock(replay):
    ledger = """
        2020-03-10 fell  A-1
        2020-03-10 fell  A-2 sp=CCC
        2025-06-10 rated A-2 sp=B
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == NEVER
    assert index.state("A-2", "2025-07-15").state == "expired"


def test_only_a_new_fall_brings_back_an_expired_bond(replay):
    ledger = """
        2020-03-10 fell  A-1
        2025-09-10 rated A-1 sp=BBB-
        2026-09-10 rated A-1 sp=BB+
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2025-03 2026-10.."


def test_a_bond_that_expired_also_serves_the_lockout(replay):
    ledger = """
        2020-03-10 fell  A-1
        2025-05-12 rated A-1 sp=BBB-
        2025-07-10 rated A-1 sp=BB+
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2025-03 2026-04.."


def test_a_bond_that_left_is_locked_out_for_twelve_profiles_and_returns_on_the_old_clock(replay):
    ledger = """
        2020-03-10 fell  A-1
        2021-02-10 rated A-1 sp=CCC+
        2021-05-10 rated A-1 sp=B
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2021-02 2022-03..2025-03"


def test_an_empty_clock_runs_through_twelve_rebalances_and_ends_at_the_thirteenth(replay):
    ledger = """
        2020-03-10 fell  ONTIME-1
        2020-03-10 fell  LATE-1
        2021-02-10 rated ONTIME-1 sp=CCC+
        2021-02-10 rated LATE-1 sp=CCC+
        2022-02-10 rated ONTIME-1 sp=B
        2022-03-10 rated LATE-1 sp=B
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("ONTIME-1") == "2020-04..2021-02 2022-03..2025-03"
    assert index.held("LATE-1") == "2020-04..2021-02"


def test_another_member_keeps_the_clock_running(replay):
    ledger = """
        2020-03-10 fell  A-1
        2020-03-10 fell  A-2
        2021-02-10 rated A-1 sp=CCC+
        2023-03-10 rated A-1 sp=B
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2021-02 2023-04..2025-03"


def test_the_grace_does_not_outlast_the_sixty_months(replay):
    ledger = """
        2020-03-10 fell  A-1
        2024-06-10 rated A-1 sp=CCC+
        2024-07-10 rated A-1 sp=B
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2024-06"


def test_a_second_fall_in_lockout_starts_a_new_clock_on_entry(replay):
    ledger = """
        2020-03-10 fell  A-1
        2021-02-10 rated A-1 sp=BBB-
        2021-08-10 rated A-1 sp=BB+
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2021-02 2022-03..2027-02"


def test_a_fall_into_an_empty_ticker_debt_restarts_the_clock_and_expires_the_earlier_fallen_angels(replay):
    ledger = """
        2020-03-10 fell  A-1
        2021-02-10 rated A-1 sp=CCC+
        2021-05-10 rated A-1 sp=B
        2021-08-10 fell  A-2
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2021-02"
    assert index.held("A-2") == "2021-09..2026-08"


def test_a_fallen_angel_that_cannot_enter_restarts_nothing(replay):
    ledger = """
        2020-03-10 fell  A-1
        2021-02-10 rated A-1 sp=CCC+
        2021-05-10 rated A-1 sp=B
        2021-08-10 fell  A-2 market=144a
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2021-02 2022-03..2025-03"


def test_a_fall_at_the_rebalance_where_the_last_member_leaves_joins_the_old_clock(replay):
    ledger = """
        2020-03-10 fell   A-1
        2021-02-10 called A-1
        2021-02-10 fell   A-2
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2021-03..2025-03"


def test_a_bond_that_fell_during_the_grace_outlives_the_clock(replay):
    ledger = """
        2020-03-10 fell   A-1
        2021-02-10 called A-1
        2021-02-10 fell   A-2 sp=CCC
        2021-01-11 fell   A-3 sp=CCC
        2022-06-10 rated  A sp=B
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2022-07..2027-06"
    assert index.held("A-3") == NEVER


def test_the_clock_travels_with_a_rename(replay):
    ledger = """
        2020-03-10 fell           OLD-1
        2022-01-10 ticker_changed OLD new_ticker=NEW
        2022-06-15 issued         NEW-1 sp=BB
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("OLD-1") == "2020-04..2025-03"
    assert index.held("NEW-1") == "2022-07..2025-03"
    assert [index.members(month)["OLD-1"].ticker for month in ("2022-01", "2022-02")] == ["OLD", "NEW"]


def test_merged_clocks_take_the_earlier_start(replay):
    ledger = """
        2020-03-10 fell           BOUGHT-1
        2021-03-10 fell           BUYER-1
        2022-01-10 ticker_changed BOUGHT new_ticker=BUYER
        2020-03-10 fell           ELDER-1
        2021-03-10 fell           YOUNGER-1
        2022-01-10 ticker_changed YOUNGER new_ticker=ELDER
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("BOUGHT-1") == index.held("ELDER-1") == "2020-04..2025-03"
    assert index.held("BUYER-1") == index.held("YOUNGER-1") == "2021-04..2025-03"


def test_a_move_to_an_expired_ticker_debt_expires_the_bond(replay):
    ledger = """
        2016-03-10 fell           ELDER-1
        2020-03-10 fell           A-1
        2022-01-10 ticker_changed A new_ticker=ELDER
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2022-01"
    assert index.state("A-1", "2022-02-15").state == "expired"


def test_a_move_to_a_ticker_that_was_only_ever_high_yield_expires_the_bond(replay):
    ledger = """
        2015-01-15 issued         JUNK-1 sp=BB
        2020-03-10 fell           A-1
        2022-01-10 ticker_changed A new_ticker=JUNK
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2022-01"


def test_the_clock_travels_to_a_ticker_once_investment_grade_or_with_no_live_bond(replay):
    ledger = """
        2015-01-15 issued         MIXED-1 sp=BB
        2015-01-15 issued         MIXED-2 sp=A maturity=2018-01-15
        2015-01-15 issued         EMPTY-1 sp=BB maturity=2018-01-15
        2020-03-10 fell           A-1
        2020-03-10 fell           B-1
        2022-01-10 ticker_changed A new_ticker=MIXED
        2022-01-10 ticker_changed B new_ticker=EMPTY
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == index.held("B-1") == "2020-04..2025-03"


def test_one_bond_changing_hands_takes_the_clock_and_leaves_it_too(replay):
    ledger = """
        2020-03-10 fell           A-1
        2020-03-10 fell           A-2
        2022-01-10 ticker_changed A-2 new_ticker=SPUN
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == index.held("A-2") == "2020-04..2025-03"


def test_a_change_of_debt_type_is_a_move(replay):
    ledger = """
        2020-03-10 fell          A-1
        2021-03-10 fell          A-2 debt_type=subordinated
        2022-01-10 terms_changed A-2 debt_type=senior
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2021-04..2025-03"


def test_a_renamed_expired_ticker_debt_stays_expired(replay):
    ledger = """
        2015-03-10 fell           OLD-1
        2021-01-11 ticker_changed OLD new_ticker=NEW
        2020-03-10 fell           A-1
        2022-01-10 ticker_changed A new_ticker=NEW
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("OLD-1") == "2015-04..2020-03"
    assert index.states("OLD-1", "2021-06-15") == ("expired", "expired")
    assert index.held("A-1") == "2020-04..2022-01"
