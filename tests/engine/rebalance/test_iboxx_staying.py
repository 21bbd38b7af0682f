"""iBoxx: life to the workout date, selective defaults and funges."""

from support.stories import NEVER


def test_a_member_needs_only_twelve_months_to_run(replay):
    ledger = """
        2020-03-10 fell A-1 maturity=2021-10-30
        2020-03-10 fell A-2 maturity=2021-10-31
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2020-10"
    assert index.held("A-2") == "2020-04..2020-11"


def test_life_runs_to_the_workout_date(replay):
    ledger = """
        2020-03-10 fell HYBRID-1 features=hybrid_capital first_call=2023-01-15
        2020-03-10 fell PERPETUAL-1 features=perpetual maturity=none first_call=2023-01-15
        2020-03-10 fell RESET-1 coupon_type=fixed_to_fixed reset_date=2023-01-15 expected_maturity=2024-01-15
        2020-03-10 fell SOFT-1 expected_maturity=2023-01-15
        2020-03-10 fell CALLABLE-1 first_call=2023-01-15
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("HYBRID-1") == "2020-04..2022-01"
    assert index.held("PERPETUAL-1") == "2020-04..2022-01"
    assert index.held("RESET-1") == "2020-04..2022-01"
    assert index.held("SOFT-1") == "2020-04..2022-01"
    assert index.held("CALLABLE-1") == "2020-04..2025-03"


def test_a_senior_bank_bond_works_out_at_a_call_more_than_eleven_months_before_maturity(replay):
    ledger = """
        2020-03-10 fell BANK-1 sector=bank maturity=2023-12-15 first_call=2023-01-14
        2020-03-10 fell BANK-2 sector=bank maturity=2023-12-15 first_call=2023-01-15
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("BANK-1") == "2020-04..2022-01"
    assert index.held("BANK-2") == "2020-04..2022-12"


def test_a_bond_past_its_workout_date_is_out(replay):
    ledger = """
        2020-03-10 fell A-1 features=hybrid_capital first_call=2019-01-15
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == NEVER


def test_fixed_to_float_hybrids_are_taken_from_banks_and_insurers(replay):
    ledger = """
        2020-03-10 fell BANK-1 sector=bank coupon_type=fixed_to_float features=hybrid_capital first_call=2023-01-15
        2020-03-10 fell LIFE-1 sector=insurance coupon_type=fixed_to_float features=hybrid_capital first_call=2023-01-15
        2020-03-10 fell GRID-1 sector=utility coupon_type=fixed_to_float features=hybrid_capital first_call=2023-01-15
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("BANK-1") == "2020-04..2022-01"
    assert index.held("LIFE-1") == "2020-04..2022-01"
    assert index.held("GRID-1") == NEVER


def test_fixed_to_float_senior_bank_debt_is_first_callable_within_two_years_of_maturity(replay):
    ledger = """
        2020-03-10 fell BANK-1 sector=bank coupon_type=fixed_to_float first_call=2043-01-15
        2020-03-10 fell BANK-2 sector=bank coupon_type=fixed_to_float first_call=2043-01-14
        2020-03-10 fell BANK-3 sector=bank coupon_type=fixed_to_float first_call=2043-01-15 debt_type=subordinated
        2020-03-10 fell LIFE-1 sector=insurance coupon_type=fixed_to_float first_call=2043-01-15
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("BANK-1") == "2020-04..2025-03"
    assert index.held("BANK-2") == index.held("BANK-3") == index.held("LIFE-1") == NEVER


def test_discretionary_contingent_capital_leaves_at_the_rebalance_of_march_2026(replay):
    ledger = """
        2024-03-11 fell A-1 features=contingent_discretionary
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2024-04..2026-03"


def test_under_current_rules_discretionary_contingent_capital_was_never_in(replay):
    ledger = """
        2024-03-11 fell A-1 features=contingent_discretionary
    """
    index = replay("iboxx-usd", ledger, rules="current")
    assert index.held("A-1") == NEVER


def test_a_selective_default_is_forgiven_once_from_the_rebalance_of_june_2023(replay):
    ledger = """
        2020-03-10 fell  MAY-1
        2020-03-10 fell  JUNE-1
        2020-03-10 fell  FITCH-1
        2023-05-10 rated MAY-1 sp=SD
        2023-06-12 rated JUNE-1 sp=SD
        2023-06-12 rated FITCH-1 fitch=RD
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("MAY-1") == "2020-04..2023-05"
    assert index.held("JUNE-1") == "2020-04..2023-07"
    assert index.held("FITCH-1") == "2020-04..2023-07"


def test_a_selective_default_must_be_lifted_by_t_minus_3_of_the_next_rebalance(replay):
    ledger = """
        2020-03-10 fell  ONTIME-1
        2020-03-10 fell  LATE-1
        2023-09-11 rated ONTIME-1 sp=SD
        2023-09-11 rated LATE-1 sp=SD
        2023-10-26 rated ONTIME-1 sp=B-
        2023-10-27 rated LATE-1 sp=B-
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("ONTIME-1") == "2020-04..2025-03"
    assert index.held("LATE-1") == "2020-04..2023-10 2024-11..2025-03"


def test_a_selective_default_is_never_forgiven_twice_running(replay):
    ledger = """
        2020-03-10 fell  A-1
        2023-09-11 rated A-1 sp=SD
        2023-10-10 rated A-1 sp=B- fitch=RD
        2020-03-10 fell  B-1
        2023-09-11 rated B-1 sp=SD
        2023-10-10 rated B-1 sp=B-
        2024-01-10 rated B-1 sp=SD
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2023-10"
    assert index.held("B-1") == "2020-04..2024-02"


def test_the_grace_covers_no_full_default_and_no_other_rule(replay):
    ledger = """
        2020-03-10 fell           FULL-1
        2023-09-11 rated          FULL-1 sp=D
        2020-03-10 fell           SMALL-1
        2023-09-11 rated          SMALL-1 sp=SD
        2023-09-11 amount_changed SMALL-1 amount=100m reason=tender
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("FULL-1") == "2020-04..2023-09"
    assert index.held("SMALL-1") == "2020-04..2023-09"


def test_a_member_funged_into_a_member_adds_its_amount(replay):
    ledger = """
        2020-03-10 fell   A-1
        2020-03-10 fell   A-2 amount=600m
        2021-01-11 funged A-2 parent=A-1
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2025-03"
    assert index.held("A-2") == "2020-04..2021-01"
    assert index.members("2021-02")["A-1"].amount == 1_600_000_000


def test_a_parent_that_never_fell_takes_the_place_of_a_funged_member(replay):
    ledger = """
        2020-03-10 fell   A-1
        2015-01-15 issued A-2 sp=BB amount=200m
        2021-01-11 funged A-1 parent=A-2
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2021-01"
    assert index.held("A-2") == "2021-02..2025-03"


def test_a_parent_in_lockout_takes_the_place_of_a_funged_member(replay):
    ledger = """
        2020-03-10 fell           A-1
        2020-03-10 fell           A-2
        2020-10-13 amount_changed A-2 amount=200m reason=buyback
        2021-01-11 funged         A-1 parent=A-2
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2020-04..2020-10 2021-02..2025-03"


def test_an_expired_parent_takes_the_place_of_a_funged_member(replay):
    ledger = """
        2015-03-10 fell   A-1
        2021-03-10 fell   A-2
        2022-01-10 funged A-2 parent=A-1
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2015-04..2020-03 2022-02..2026-03"


def test_a_parent_must_pass_the_rules_for_staying_not_those_for_entering(replay):
    ledger = """
        2020-03-10 fell   A-1
        2015-01-15 issued A-2 sp=BB maturity=2022-04-15
        2021-01-11 funged A-1 parent=A-2
        2020-03-10 fell   B-1
        2015-01-15 issued B-2 sp=BB market=144a
        2021-01-11 funged B-1 parent=B-2
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-2") == "2021-02..2021-04"
    assert index.held("B-2") == NEVER


def test_a_reg_s_line_stands_alone_beside_its_144a_twin(replay):
    ledger = """
        2020-03-10 fell A-1 market=144a
        2020-03-10 fell A-2 market=reg_s twin=A-1 amount=600m
    """
    index = replay("iboxx-usd", ledger)
    assert {bond: member.amount for bond, member in index.members("2020-04").items()} == {"A-2": 600_000_000}
