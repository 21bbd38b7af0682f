"""Committee decisions, published cut-offs and rebalances called off."""

from pytest import approx

from support.stories import NEVER


def test_an_exclusion_is_a_real_exit_with_a_lockout(replay):
    ledger = """
        2020-03-10 fell              A-1
        2021-02-10 committee_decided A-1 index=iboxx-usd decision=exclude note=sanctions
        2021-05-10 committee_decided A-1 index=iboxx-usd decision=release note=lifted
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2021-02 2022-03..2025-03"


def test_after_an_exclusion_ftse_needs_a_new_fall(replay):
    ledger = """
        2020-03-10 fell              A-1
        2021-02-10 committee_decided A-1 index=ftse-tw decision=exclude note=sanctions
        2021-05-10 committee_decided A-1 index=ftse-tw decision=release note=lifted
    """
    index = replay("ftse-tw", ledger)
    assert index.held("A-1") == "2020-04..2021-02"


def test_after_an_exclusion_bloomberg_takes_the_bond_back(replay):
    ledger = """
        2020-03-10 fell              A-1
        2021-02-10 committee_decided A-1 index=bloomberg-us decision=exclude note=sanctions
        2021-05-10 committee_decided A-1 index=bloomberg-us decision=release note=lifted
    """
    index = replay("bloomberg-us", ledger)
    assert index.held("A-1") == "2020-04..2021-02 2021-06.."


def test_decisions_and_schedules_bind_only_their_own_index(replay):
    ledger = """
        2020-03-10 fell              A-1
        2021-02-10 committee_decided A-1 index=ftse-tw decision=exclude note=sanctions
        2020-03-16 schedule_changed  index=ftse-tw month=2020-04 skip=true
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2020-04..2025-03"


def test_a_committee_inclusion_starts_no_clock(replay):
    ledger = """
        2015-01-15 issued            A-1 sp=BB
        2021-02-10 committee_decided A-1 index=iboxx-usd decision=include note=review
        2021-03-15 issued            A-2 sp=BB
        2021-05-10 committee_decided A-1 index=iboxx-usd decision=release note=reviewed
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2021-03..2021-05"
    assert index.held("A-2") == NEVER


def test_a_committee_inclusion_stays_on_release_if_it_is_in_by_right(replay):
    ledger = """
        2020-03-10 fell              A-1
        2020-01-10 committee_decided A-1 index=iboxx-usd decision=include note=early
        2020-06-10 committee_decided A-1 index=iboxx-usd decision=release note=fallen
    """
    index = replay("iboxx-usd", ledger)
    assert index.history("2020-01", "2024-12") == {"A-1": [["2020-02", "2024-12"]]}


def test_no_decision_keeps_a_redeemed_bond(replay):
    ledger = """
        2015-01-15 issued            A-1 sp=BB
        2021-02-10 committee_decided A-1 index=iboxx-usd decision=include note=review
        2021-06-15 called            A-1
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("A-1") == "2021-03..2021-06"


def test_a_published_fixing_date_replaces_ours(replay):
    ledger = """
        2020-03-02 schedule_changed index=ftse-tw month=2020-04 cutoff=2020-03-20
        2020-03-20 fell             ONTIME-1
        2020-03-23 fell             LATE-1
    """
    index = replay("ftse-tw", ledger)
    assert index.held("ONTIME-1") == "2020-04.."
    assert index.held("LATE-1") == "2020-05.."


def test_at_iboxx_a_published_cut_off_gives_ratings_a_business_day_more(replay):
    ledger = """
        2020-03-02 schedule_changed index=iboxx-usd month=2020-04 cutoff=2020-03-20
        2020-03-23 fell             ONTIME-1
        2020-03-23 amount_changed   ONTIME-1 amount=100m reason=buyback
        2020-03-24 fell             LATE-1
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("ONTIME-1") == "2020-04..2020-04"
    assert index.held("LATE-1") == "2020-05..2025-04"


def test_a_skipped_rebalance_carries_the_holdings_over_and_postpones_what_was_due(replay):
    ledger = """
        2019-03-11 fell             STAYS-1
        2019-03-11 fell             LEAVES-1
        2020-03-10 rated            LEAVES-1 sp=BBB
        2020-03-10 fell             ENTERS-1
        2020-03-16 priced           STAYS-1 bid=50
        2020-03-16 schedule_changed index=iboxx-usd month=2020-04 skip=true
    """
    index = replay("iboxx-usd", ledger)
    assert index.weights("2020-03") == approx({"STAYS-1": 0.5, "LEAVES-1": 0.5})
    accrued = 6 * 76 / 360
    assert index.weights("2020-04")["STAYS-1"] == approx((50 + accrued) / (150 + 2 * accrued))
    assert index.held("LEAVES-1") == "2019-04..2020-04"
    assert index.held("ENTERS-1") == "2020-05..2025-04"


def test_clocks_run_on_through_a_skipped_rebalance(replay):
    ledger = """
        2019-03-11 fell             RUNS-1
        2015-03-10 fell             ENDS-1
        2020-03-16 schedule_changed index=iboxx-usd month=2020-04 skip=true
    """
    index = replay("iboxx-usd", ledger)
    assert index.held("RUNS-1") == "2019-04..2024-03"
    assert index.held("ENDS-1") == "2015-04..2020-04"


def test_a_fall_is_not_lost_to_a_skipped_fixing(replay):
    ledger = """
        2020-03-10 fell             A-1
        2020-03-16 schedule_changed index=ftse-tw month=2020-04 skip=true
    """
    index = replay("ftse-tw", ledger)
    assert index.held("A-1") == "2020-05.."


def test_a_committee_inclusion_that_is_investment_grade_again_is_not_tilted(replay):
    ledger = """
        2015-03-10 fell              A-1 coupon=0
        2015-01-15 issued            A-2 sp=BBB coupon=0
        2019-03-11 rated             A-1 sp=BBB
        2021-02-10 committee_decided A-1 index=bloomberg-global decision=include note=review
        2021-02-10 committee_decided A-2 index=bloomberg-global decision=include note=review
    """
    members = replay("bloomberg-global", ledger).members("2021-03")
    assert (members["A-1"].weight, members["A-2"].weight) == (0.5, 0.5)
