"""States of bonds and ticker_debts, projections, and the reasons given for them."""

import pytest

from support.stories import INDICES


def test_a_bond_and_its_ticker_debt_go_from_ineligible_to_expired(replay):
    ledger = """
        2020-03-10 fell A-1
    """
    index = replay("iboxx-usd", ledger)
    assert index.states("A-1", "2020-03-09") == ("ineligible", "inactive")
    assert index.states("A-1", "2020-03-10") == ("eligible", "eligible")
    assert index.states("A-1", "2020-03-31") == ("eligible", "eligible")
    assert index.states("A-1", "2020-04-01") == ("active", "active")
    assert index.states("A-1", "2025-03-31") == ("active", "active")
    assert index.states("A-1", "2025-04-01") == ("expired", "expired")


def test_a_ticker_debt_is_in_lockout_once_only_that_keeps_a_bond_out(replay):
    ledger = """
        2020-03-10 fell  A-1
        2021-02-10 rated A-1 sp=CCC+
        2021-05-10 rated A-1 sp=B
    """
    index = replay("iboxx-usd", ledger)
    assert index.states("A-1", "2021-02-28") == ("active", "active")
    assert index.states("A-1", "2021-03-15") == ("lockout", "grace")
    assert index.states("A-1", "2021-08-16") == ("lockout", "lockout")
    assert index.states("A-1", "2022-01-31") == ("lockout", "lockout")
    assert index.states("A-1", "2022-02-01") == ("eligible", "eligible")
    assert index.states("A-1", "2022-03-01") == ("active", "active")


def test_a_bond_that_still_fails_after_its_lockout_is_ineligible_and_then_expires(replay):
    ledger = """
        2020-03-10 fell  A-1
        2021-02-10 rated A-1 sp=CCC+
    """
    index = replay("iboxx-usd", ledger)
    assert index.states("A-1", "2022-02-15") == ("ineligible", "grace")
    assert index.states("A-1", "2022-04-01") == ("expired", "expired")


@pytest.mark.parametrize("name", INDICES)
def test_a_redeemed_member_is_active_until_month_end(replay, name):
    ledger = """
        2020-03-10 fell   A-1
        2021-06-15 called A-1
    """
    index = replay(name, ledger)
    assert index.state("A-1", "2021-06-30").state == "active"
    assert index.state("A-1", "2021-07-01").state == "retired"


@pytest.mark.parametrize("name", INDICES)
def test_any_other_bond_retires_on_the_day(replay, name):
    ledger = """
        2015-01-15 issued A-1 sp=A maturity=2021-06-15
        2015-01-15 issued A-2 sp=A
        2015-01-15 issued A-3 sp=A
        2021-06-15 called A-2 announced=2021-05-14
        2021-06-15 funged A-3 parent=A-4
        2015-01-15 issued A-4 sp=A
    """
    index = replay(name, ledger)
    for bond in ("A-1", "A-2", "A-3"):
        assert [index.state(bond, day).state for day in ("2021-06-14", "2021-06-15")] == ["ineligible", "retired"]


def test_a_new_fall_makes_an_expired_bond_eligible(replay):
    ledger = """
        2015-03-10 fell  A-1
        2021-09-10 rated A-1 sp=BBB-
        2022-09-12 rated A-1 sp=BB+
    """
    index = replay("iboxx-usd", ledger)
    assert index.states("A-1", "2022-09-09") == ("expired", "expired")
    assert index.states("A-1", "2022-09-12") == ("eligible", "eligible")


@pytest.mark.parametrize("name", INDICES)
def test_a_projection_knows_only_what_is_public_that_day(replay, name):
    ledger = """
        2020-03-10 fell  A-1
        2020-03-17 rated A-1 sp=BBB
        2020-03-12 fell  B-1
    """
    index = replay(name, ledger)
    assert index.projected("2020-03-09") == []
    assert index.projected("2020-03-10") == ["A-1"]
    assert index.projected("2020-03-16") == ["A-1", "B-1"]
    assert index.projected("2020-03-17") == list(index.members("2020-04")) == ["B-1"]


def test_a_projection_still_keeps_to_the_cut_off(replay):
    ledger = """
        2020-03-30 fell A-1
    """
    index = replay("iboxx-usd", ledger)
    assert index.projected("2020-03-31") == []
    assert index.projected("2020-04-01") == ["A-1"]


@pytest.mark.parametrize("name", INDICES)
def test_a_projection_measures_life_from_month_end(replay, name):
    ledger = """
        2020-03-10 fell A-1 maturity=2022-06-15
    """
    index = replay(name, ledger)
    assert index.projected("2021-05-31") == ["A-1"]
    assert index.projected("2021-06-01") == []


def test_a_profile_past_the_last_event_is_marked(replay):
    ledger = """
        2020-03-10 fell A-1
    """
    index = replay("iboxx-usd", ledger)
    assert not index.profile("2020-03").beyond_log
    assert index.profile("2020-06").beyond_log


def test_an_ineligible_bond_is_given_every_rule_that_it_fails(replay):
    ledger = """
        2020-03-10 fell A-1 sp=CCC amount=400m market=144a
    """
    index = replay("iboxx-usd", ledger)
    reason = index.state("A-1", "2020-06-15").reason
    assert [word for word in ("CCC", "400", "144a") if word not in reason] == []


@pytest.mark.parametrize("name", INDICES)
def test_each_exit_names_its_rule(replay, name):
    ledger = """
        2020-03-10 fell           RISEN-1
        2020-03-10 fell           SMALL-1
        2020-03-10 fell           SHORT-1 maturity=2022-02-15
        2020-03-10 fell           BUST-1
        2020-03-10 fell           REPAID-1
        2021-02-10 rated          RISEN-1 sp=BBB
        2021-02-10 amount_changed SMALL-1 amount=100m reason=buyback
        2021-02-10 defaulted      BUST-1
        2021-02-10 called         REPAID-1
    """
    index = replay(name, ledger)
    exits = {change.ticker: change.rule for change in index.changes() if change.month == "2021-03"}
    assert exits == {"RISEN": "rating", "SMALL": "amount", "SHORT": "life", "BUST": "default", "REPAID": "redeemed"}


@pytest.mark.parametrize("name", INDICES)
def test_changes_and_transitions_cite_the_events_that_caused_them(replay, name):
    ledger = """
        2015-01-15 issued    A-1 sp=BBB
        2020-03-10 rated     A-1 sp=BB id=cut
        2021-02-10 defaulted A-1 id=bust
    """
    index = replay(name, ledger)
    entry, leaving = index.changes()
    assert (entry.month, entry.change, "cut" in entry.events) == ("2020-04", "entry", True)
    assert (leaving.month, leaving.change, "bust" in leaving.events) == ("2021-03", "exit", True)
    transitions = index.explain("A-1", "2021-06-15").transitions
    assert {"cut", "bust"} <= {event for transition in transitions for event in transition.events}
