"""The store's contract for reading: what stands at a position, what waits, and what a stretch of the log touches."""

from datetime import date

import pytest

from fallenangel.events.errors import UsageError
from fallenangel.events.models import Funged, FxQuoted, RatingChanged, TermsChanged, TickerChanged
from fallenangel.store.reading import listing
from support.store.log_entries import (
    ISSUE_DAY,
    MARCH_10,
    head,
    ingest,
    issued,
    priced,
    rated,
    ratings,
    retracted,
    without_ids,
)

EURO = FxQuoted(effective=MARCH_10, currency="EUR", spot="1.1")
WRONG, RIGHT = rated("Ba1", id="wrong"), rated("Baa3", id="right", replaces="wrong")


def ticker_rated(ticker, rating="Ba1"):
    return RatingChanged(effective=MARCH_10, ticker=ticker, agency="moodys", rating=rating)


def renamed(new_ticker, **subject):
    return TickerChanged(effective=date(2018, 1, 2), new_ticker=new_ticker, **subject)


@pytest.mark.parametrize(
    ("events", "standing_after_each"),
    [
        pytest.param([WRONG, RIGHT], [["Ba1"], ["Baa3"]], id="replaced"),
        pytest.param([WRONG, retracted("wrong")], [["Ba1"], []], id="retracted"),
        pytest.param([RIGHT, WRONG], [["Baa3"], ["Baa3"]], id="replacement first"),
        pytest.param([retracted("wrong"), WRONG], [[], []], id="retraction first"),
        pytest.param([WRONG, RIGHT, retracted("right")], [["Ba1"], ["Baa3"], []], id="replacement retracted"),
        pytest.param([WRONG, RIGHT, rated("B1", replaces="right")], [["Ba1"], ["Baa3"], ["B1"]], id="replaced twice"),
        pytest.param([WRONG, retracted("wrong", id="r"), retracted("r")], [["Ba1"], [], ["Ba1"]], id="undone"),
    ],
)
def test_a_correction_counts_from_its_own_position(store, events, standing_after_each):
    for event in events:
        ingest(store, event)
    for position, expected in enumerate(standing_after_each, 1):
        assert ratings(store, position) == expected
        assert [event.rating for event in store.events_of_types(position, ["rating_changed"])] == expected
        assert [event.rating for event in store.family(position, bonds=["A"]).events] == expected
        assert [event.rating for event in store.waiting(position)] == expected


def test_a_correction_of_an_unknown_id_is_kept_with_a_warning(store):
    [warning] = ingest(store, retracted("typo"), WRONG, RIGHT).warnings
    assert "line 1: the log holds no event with id 'typo'" in warning


def test_a_second_issue_of_one_bond_is_warned_of_unless_it_is_a_correction(store):
    ingest(store, issued(id="first"), issued("B", id="second"))
    [warning] = ingest(store, issued(amount=5), issued("B", amount=5, replaces="second")).warnings
    assert "line 1: bond A already has an issued event. To correct it, use replaces=first" in warning


def test_market_data_is_kept_apart_from_what_a_replay_applies(store):
    ingest(store, issued(), EURO, priced(99), priced(98, note="checked"), retracted("x"))
    assert without_ids(store.events(head(store))) == [issued()]
    assert without_ids(store.events_of_types(head(store), ["fx_quoted", "prices"])) == [EURO]


def test_an_event_waits_until_its_bond_is_issued_and_again_if_that_is_retracted(store):
    assert ingest(store, rated("Ba1"), ticker_rated("ACME"), priced(99)).waiting == 2
    early = head(store)
    assert ingest(store, issued(id="issue")).waiting == 0
    arrived = head(store)
    ingest(store, retracted("issue"))
    waiting = [without_ids(store.waiting(position)) for position in (early, arrived, head(store))]
    assert waiting == [[rated("Ba1")], [], [rated("Ba1")]]
    assert [store.bond_names(position) for position in (early, arrived, head(store))] == [[], ["A"], []]


def test_a_bond_is_found_by_name_isin_or_cusip(store):
    ingest(store, issued("A", isin="US0378331005"), issued("B"))
    ingest(store, TermsChanged(effective=MARCH_10, bond="B", cusip="037411BE4", id="code"), retracted("code"))
    assert [store.find_bonds(2, name) for name in ("A", "B", "US0378331005", "%")] == [["A"], ["B"], ["A"], []]
    assert [store.find_bonds(position, "037411BE4") for position in (2, 3, 4)] == [[], ["B"], []]


@pytest.mark.parametrize(
    "link",
    [
        renamed("OTHER", ticker="ACME"),
        renamed("OTHER", bond="A"),
        Funged(effective=MARCH_10, bond="A", parent="B"),
        TermsChanged(effective=MARCH_10, bond="A", twin="B"),
    ],
)
@pytest.mark.parametrize("seed", [{"bonds": ["A"]}, {"bonds": ["B"]}, {"tickers": ["OTHER"]}])
def test_a_family_follows_each_kind_of_link_both_ways(store, link, seed):
    kin = [issued("A", "ACME"), issued("B", "OTHER"), ticker_rated("OTHER"), link]
    ingest(store, issued("C", "STRANGER"), *kin, priced(99, note="checked"))
    bonds, tickers, events = store.family(head(store), **seed)
    assert (bonds, tickers, without_ids(events)) == ({"A", "B"}, {"ACME", "OTHER"}, kin)


def test_a_family_past_its_limit_is_not_read(store):
    ingest(store, *(issued(f"B{n}") for n in range(1000)))
    assert store.family(1000, bonds=["B0"], most=999) is None
    assert store.family(1000, bonds=["B0"], most=1000).events == store.events(1000)


def test_changes_name_what_arrived_and_its_earliest_day(store):
    ingest(store, issued(), rated("Ba1", "B", announced=date(2020, 3, 2)), ticker_rated("ACME"))
    ingest(store, Funged(effective=MARCH_10, bond="C", parent="D"), renamed("NEW", ticker="OLD"))
    assert store.changes(1, 3) == ({"B"}, {"ACME"}, {"rating_changed"}, date(2020, 3, 2))
    assert store.changes(3, 5) == ({"C", "D"}, {"OLD", "NEW"}, {"funged", "ticker_changed"}, date(2018, 1, 2))
    assert store.changes(5, 5) == (set(), set(), set(), None)


def test_changes_reach_back_through_corrections(store):
    ingest(store, issued(id="issue"), retracted("issue", id="r"), retracted("r"))
    assert store.changes(2, 3) == ({"A"}, {"ACME"}, {"issued", "retracted"}, ISSUE_DAY)
    assert store.first_day_changed(2, 3) == (ISSUE_DAY, {"issued", "retracted"})


def test_prices_and_their_corrections_change_a_day_but_name_no_bond(store):
    ingest(store, priced(99))
    [record] = store.records(1)
    ingest(store, retracted(record.event.id))
    assert store.changes(0, 1) == (set(), set(), {"priced"}, MARCH_10)
    assert store.changes(1, 2) == (set(), set(), {"priced", "retracted"}, MARCH_10)


def test_days_are_read_by_when_they_were_public(store):
    march_12 = date(2020, 3, 12)
    ingest(store, rated("Ba1"), rated("Ba1", "B", announced=march_12), priced(99, "C", date(2020, 3, 13)))
    assert store.announced_between(3, MARCH_10, date(2020, 3, 31)) == ({"B"}, set())
    assert store.announced_between(1, ISSUE_DAY, march_12) == ({"A"}, set())
    assert [store.last_day(position) for position in (1, 2, 3)] == [MARCH_10, march_12, date(2020, 3, 13)]


@pytest.mark.parametrize("at_once", [2, 500])
def test_the_listing_keeps_cancelled_records_and_their_origins(store, monkeypatch, at_once):
    monkeypatch.setattr(listing, "_RECORDS_AT_ONCE", at_once)
    ingest(store, priced(99), WRONG, RIGHT, priced(98, "B"), name="f.csv")
    whole = list(store.records(3))
    expected = [(1, "f.csv:2", True), (2, "f.csv:3", False), (3, "f.csv:1", False), (3, "f.csv:4", False)]
    assert [(record.seq, record.origin, record.cancelled) for record in whole] == expected
    assert [list(store.records(3, last=n)) for n in (0, 1, 3, 9)] == [[], whole[-1:], whole[-3:], whole]
    assert [record.cancelled for record in store.records(1)] == [False]
    with pytest.raises(UsageError):
        store.records(3, last=-1)


def test_a_bonds_listing_follows_it_from_ticker_to_ticker(store):
    own = [issued(), renamed("NEW", ticker="ACME"), ticker_rated("NEW"), WRONG, retracted("wrong"), priced(99)]
    ingest(store, issued("B"), ticker_rated("STRANGER"), priced(98, "B"), *own)
    listed = [record.event for record in store.records(head(store), bond="A")]
    assert without_ids(listed) == without_ids(own)
