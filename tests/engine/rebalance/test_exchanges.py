"""Exchanges, amounts that fall to nothing, and bonds that change hands."""

import pytest

from support.stories import BLOOMBERG, FTSE, INDICES, NEVER, crowd

TAKE_144A = (*FTSE, *BLOOMBERG)


def registered(day, terms="sp=BB", exchange="", old="ACME-1", new="ACME-2"):
    return f"\n{day} issued {new} {terms}\n{day} exchanged {old} new_bond={new} reason=registration {exchange}\n"


@pytest.mark.parametrize("index", TAKE_144A)
@pytest.mark.parametrize("terms", ["sp=BB", "", "amount=none"])
def test_a_registered_bond_takes_the_place_and_the_months(replay, index, terms):
    told = replay(index, "2020-03-10 fell ACME-1 market=144a" + registered("2021-06-10", terms))
    assert (told.held("ACME-1"), told.held("ACME-2")) == ("2020-04..2021-06", "2021-07..")
    member = told.members("2021-07")["ACME-2"]
    assert (member.entered, member.rating, member.amount) == ("2020-04", "BB", 1_000_000_000)
    assert [change.reason for change in told.changes() if change.month == "2021-07"] == [
        "exchanged (registration) for ACME-2 on 2021-06-10",
        "took the place of ACME-1, which was exchanged for it on registration on 2021-06-10",
    ]


def test_registration_does_not_lengthen_the_holding_period(replay):
    told = replay("ftse-tw", "2020-03-10 fell ACME-1" + registered("2021-06-10") + crowd(10, "2023-01-10"))
    assert told.held("ACME-2") == "2021-07..2025-03"


def test_a_registration_after_the_cut_off_leaves_no_gap(replay):
    told = replay("ftse-tw", "2020-03-10 fell ACME-1" + registered("2021-06-29"))
    assert (told.held("ACME-1"), told.held("ACME-2")) == ("2020-04..2021-07", "2021-08..")


def test_the_place_waits_for_a_new_bond_that_is_known_late(replay):
    told = replay("ftse-tw", "2020-03-10 fell ACME-1" + registered("2021-06-29", exchange="announced=2021-05-20"))
    assert (told.held("ACME-1"), told.held("ACME-2")) == ("2020-04..2021-06", "2021-08..")


@pytest.mark.parametrize("index", INDICES)
def test_a_fall_in_the_month_of_registration_is_seen(replay, index):
    told = replay(index, "2015-01-15 issued ACME-1 sp=BBB" + registered("2021-06-10"))
    assert (told.held("ACME-1"), told.held("ACME-2")) == (
        NEVER,
        "2021-07..2026-06" if index == "iboxx-usd" else "2021-07..",
    )


def test_a_fallen_144a_line_enters_iboxx_once_it_is_registered(replay):
    told = replay("iboxx-usd", "2020-03-10 fell ACME-1 market=144a" + registered("2021-06-10"))
    assert (told.held("ACME-1"), told.held("ACME-2")) == (NEVER, "2021-07..2026-06")


def test_a_registered_bond_serves_the_old_one_s_lockout(replay):
    ledger = "2020-03-10 fell ACME-1\n2021-01-10 rated ACME-1 sp=CCC\n2021-02-10 rated ACME-1 sp=BB"
    told = replay("iboxx-usd", ledger + registered("2021-06-10"))
    assert (told.state("ACME-2", "2021-09-15").state, told.held("ACME-2")) == ("lockout", "2022-02..2025-03")


def test_a_registered_bond_is_no_new_issue(replay):
    ledger = "2020-03-10 fell ACME-0\n2021-01-10 issued ACME-1 market=144a sp=BB"
    assert replay("iboxx-usd", ledger + registered("2021-09-10")).held("ACME-2") == NEVER


@pytest.mark.parametrize("index", TAKE_144A)
def test_history_passes_along_two_registrations_in_a_month(replay, index):
    ledger = (
        "2020-03-10 fell ACME-3"
        + registered("2021-06-03", old="ACME-3")
        + registered("2021-06-10", "", "", "ACME-2", "ACME-1")
    )
    told = replay(index, ledger)
    assert (told.held("ACME-2"), told.members("2021-07")["ACME-1"].entered) == (NEVER, "2020-04")


def test_a_partial_registration_leaves_both_lines(replay):
    told = replay("bloomberg-us", "2020-03-10 fell ACME-1" + registered("2021-06-10", "amount=none", "amount=700m"))
    assert {bond: m.amount for bond, m in told.members("2021-07").items()} == {"ACME-1": 300e6, "ACME-2": 700e6}


@pytest.mark.parametrize("index", TAKE_144A)
def test_an_offer_is_a_redemption_and_a_new_issue(replay, index):
    ledger = """
        2020-03-10 fell      ACME-1
        2021-06-29 issued    ACME-2 sp=BB
        2021-06-29 exchanged ACME-1 new_bond=ACME-2 reason=offer
    """
    told = replay(index, ledger)
    assert (told.held("ACME-1"), told.held("ACME-2")) == ("2020-04..2021-06", NEVER)


@pytest.mark.parametrize("index", INDICES)
@pytest.mark.parametrize("reason", ["reason=tender", "reason=sink", ""])
def test_an_amount_that_falls_to_nothing_by_the_close_is_a_redemption(replay, index, reason):
    told = replay(index, f"2020-03-10 fell ACME-1\n2020-06-29 amount_changed ACME-1 amount=0 {reason}")
    assert (told.held("ACME-1"), told.state("ACME-1", "2020-07-15").state) == ("2020-04..2020-06", "retired")
    assert "amount_changed" in {event.type for event in told.explain("ACME-1", "2020-07-15").events}


def test_a_later_statement_of_the_day_undoes_an_amount_of_nothing(replay):
    ledger = "2020-03-10 fell ACME-1\n2020-06-10 amount_changed ACME-1 amount=0"
    ledger += "\n2020-06-10 amount_changed ACME-1 amount=900m"
    assert replay("bloomberg-us", ledger).held("ACME-1") == "2020-04.."


def test_a_change_of_currency_can_state_the_new_amount(replay):
    ledger = "2020-03-10 fell ACME-1 currency=SEK amount=2bn\n2020-06-10 terms_changed ACME-1 currency=EUR amount=190m"
    assert replay("bloomberg-global", ledger).members("2020-07")["ACME-1"].amount == 190_000_000


@pytest.mark.parametrize(
    ("rated", "rating"),
    [
        ("2020-05-20 rated SPUN sp=BB", "BB"),
        ("2020-06-01 rated SPUN sp=BB", "BB"),
        ("2020-06-01 rated SPUN sp=BB announced=2020-07-10", "BB"),
        ("2020-05-20 rated SPUN sp=BB debt_type=subordinated", None),
        ("", None),
    ],
)
def test_a_spin_off_s_bond_takes_the_new_ratings_if_there_are_any(replay, rated, rating):
    ledger = f"""
        2015-01-15 issued ACME-1 sp=BBB moodys=Baa2 fitch=BBB
        2020-06-01 ticker_changed ACME-1 new_ticker=SPUN takes_ratings=true
        {rated}
    """
    member = replay("bloomberg-us", ledger).members("2020-08").get("ACME-1")
    assert (member and member.rating) == rating


@pytest.mark.parametrize(
    ("issued", "held"),
    [("2021-06-01", "2020-04..2021-06"), ("2021-06-15", "2020-04..2025-03"), ("2021-06-20", "2020-04..2025-03")],
)
def test_only_a_bond_issued_before_the_move_makes_a_high_yield_issuer(replay, issued, held):
    ledger = f"2020-03-10 fell ACME-1\n{issued} issued JUNK-1 sp=B\n2021-06-15 ticker_changed ACME-1 new_ticker=JUNK"
    assert replay("iboxx-usd", ledger).held("ACME-1") == held


@pytest.mark.parametrize(
    ("tier", "hybrid"),
    [("T1", True), ("UT2", True), ("T3", True), ("Hybrid", True), ("Non-hybrid", False), ("SUB", False)],
)
def test_a_hybrid_tier_runs_to_its_first_call(replay, tier, hybrid):
    told = replay("iboxx-usd", f"2020-03-10 fell ACME-1 seniority_tier={tier} first_call=2023-06-15")
    assert told.held("ACME-1") == ("2020-04..2022-06" if hybrid else "2020-04..2025-03")


@pytest.mark.parametrize(("kind", "first"), [("fixed", "2020-06.."), ("zero_to_full", "2020-03..")])
def test_no_bond_enters_an_ftse_index_before_it_accrues(replay, kind, first):
    told = replay("ftse-us-hy", f"2020-02-14 issued ACME-1 sp=BB accrual_start=2020-05-15 coupon_type={kind}")
    assert told.held("ACME-1") == first
