"""Fallen angels with a band of investment-grade bonds, without a cap, and by their rating at issue."""

import pytest

from support.stories import NEVER, crowd

UNIONS = ("iboxx-usd-bbb-fa", "iboxx-usd-ig-fa")


@pytest.mark.parametrize("name", UNIONS)
def test_a_member_falls_and_rises_without_a_gap(replay, name):
    index = replay(name, "2020-03-10 fell A-1\n2021-03-10 rated A-1 sp=BBB-")
    assert index.held("A-1") == "2015-02.."
    (entry,) = index.changes()
    assert entry.reason.endswith("to BBB- to be held as investment grade")
    assert {index.state("A-1", day).state for day in ("2020-03-31", "2020-04-15", "2021-04-15")} == {"active"}
    assert index.explain("A-1", "2020-04-15").outlook[0] == "It is held as a fallen angel, from profile 2020-04."
    assert index.explain("A-1", "2021-04-15").outlook[0].startswith("It is held as investment grade.")


def test_the_bbb_band_ends_at_bbb_plus(replay):
    ledger = "2015-01-15 issued A-1 sp=BBB+\n2020-03-10 rated A-1 sp=A-"
    index = replay("iboxx-usd-bbb-fa", ledger)
    assert index.held("A-1") == "2015-02..2020-03"
    assert index.changes()[-1].reason == "rated A- (S&P A-), needs BBB+ to BBB- to be held as investment grade"
    assert replay("iboxx-usd-ig-fa", ledger).held("A-1") == "2015-02.."


@pytest.mark.parametrize("name", UNIONS)
def test_the_band_has_the_rules_of_kind_size_and_life_but_no_clock(replay, name):
    ledger = """
        2015-01-15 issued LONG-1  sp=BBB maturity=2026-06-15
        2015-01-15 issued SHORT-1 sp=BBB maturity=2016-06-15
        2015-01-15 issued SMALL-1 sp=BBB amount=499m
        2015-01-15 issued QIB-1   sp=BBB market=144a
        2015-01-15 issued JUNK-1  sp=BB
    """
    assert replay(name, ledger).history() == {"LONG-1": [["2015-02", "2025-06"]]}


@pytest.mark.parametrize("name", UNIONS)
def test_a_fallen_member_is_held_to_the_rules_for_angels(replay, name):
    ledger = """
        2020-03-10 fell  OLD-1
        2026-03-10 rated OLD-1 sp=BBB
        2020-03-10 fell  SHORT-1 maturity=2021-06-15
        2020-03-10 fell  DEEP-1 sp=CCC
        2020-03-10 fell  TWICE-1
        2021-03-10 rated TWICE-1 sp=BBB
        2021-06-10 rated TWICE-1 sp=BB  # locked out as an angel since it rose
    """
    index = replay(name, ledger)
    assert index.held("OLD-1") == "2015-02..2025-03 2026-04.."
    assert index.held("SHORT-1") == index.held("DEEP-1") == "2015-02..2020-03"
    assert index.held("TWICE-1").startswith("2015-02..2021-06 2022-04..")
    assert index.state("TWICE-1", "2021-08-15").state == "lockout"
    (exit_reason,) = [each.reason for each in index.changes() if (each.bond, each.month) == ("SHORT-1", "2020-04")]
    assert "held as investment grade" in exit_reason
    assert "18 months to run" in exit_reason


@pytest.mark.parametrize("name", UNIONS)
def test_the_angels_follow_their_own_index_s_committee_and_schedule(replay, name):
    ledger = """
        2020-03-10 fell A-1
        2021-03-10 committee_decided A-1 index=iboxx-usd decision=exclude note=illiquid
        2021-03-10 schedule_changed index=iboxx-usd month=2021-04 skip=true
    """
    assert replay(name, ledger).held("A-1") == "2015-02..2021-04"


def test_without_the_cap_weights_are_market_values(replay):
    ledger = "2020-03-10 fell BIG-1 amount=60bn" + crowd(40, "2020-03-10")
    assert replay("bloomberg-us", ledger).weights("2020-04")["BIG-1"] == pytest.approx(0.03)
    assert replay("bloomberg-us-uncapped", ledger).weights("2020-04")["BIG-1"] == pytest.approx(0.6)


@pytest.mark.parametrize("name", ["ice-us-fa", "ice-us-fa-capped"])
def test_a_bond_must_have_been_investment_grade_when_issued(replay, name):
    ledger = """
        2020-03-10 fell   ANGEL-1 amount=250m market=144a
        2015-01-15 issued STAR-1 sp=BB+
        2017-01-15 rated  STAR-1 sp=BBB
        2020-03-10 rated  STAR-1 sp=BB
        2015-01-15 issued LATE-1
        2015-01-20 rated  LATE-1 sp=BBB- moodys=Baa3
        2020-03-10 rated  LATE-1 moodys=Ba1  # the mean is a half, which goes to the worse
    """
    index = replay(name, ledger)
    assert (index.held("ANGEL-1"), index.held("LATE-1"), index.held("STAR-1")) == ("2020-04..", "2020-04..", NEVER)
    assert index.changes()[0].reason == "was BBB when issued, and fell to BB on 2020-03-10"
    assert index.state("STAR-1", "2020-04-15").reason == "was BB+ when issued, needs to have been investment grade"


def test_ice_reads_developed_markets_up_to_three_days_before_the_close(replay):
    ledger = """
        2020-03-26 fell ONTIME-1
        2020-03-27 fell LATE-1
        2020-03-10 fell BRAZIL-1 country=BR
        2020-03-10 fell SMALL-1 amount=249m
    """
    assert replay("ice-us-fa", ledger).history() == {
        "ONTIME-1": [["2020-04", "2027-12"]],
        "LATE-1": [["2020-05", "2027-12"]],
    }


def test_the_capped_ice_index_holds_an_issuer_to_a_tenth(replay):
    ledger = "2020-03-10 fell BIG-1 amount=10bn" + crowd(10, "2020-03-10")
    assert replay("ice-us-fa", ledger).weights("2020-04")["BIG-1"] == pytest.approx(0.5)
    assert replay("ice-us-fa-capped", ledger).weights("2020-04")["BIG-1"] == pytest.approx(0.1)
