"""The market machine, told through the WGBI and its relatives."""

import random
from datetime import date
from decimal import Decimal
from itertools import count

import pytest

from fallenangel import Database, UsageError
from fallenangel.engine.calendar.months import month_of
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.log import Store
from support.paths import ROOT

WGBI, BN = "ftse-wgbi", 10**9


def event(kind, day, **fields):
    return {"type": kind, "effective": day, **fields}


def bond(country, billions=100, name=None, day="2015-01-05", currency="EUR", maturity="2045-01-15"):
    terms = {"sector": "sovereign", "country": country, "currency": currency, "coupon": 3, "maturity": maturity}
    return event("issued", day, bond=name or f"{country}-1", ticker=f"{country} GOVT", amount=billions * BN, **terms)


def rated(country, day="2015-01-05", **symbols):
    return [event("rating_changed", day, country=country, agency=a, rating=r) for a, r in symbols.items()]


def spot(currency, rate, day="2015-01-02"):
    return event("fx_quoted", day, currency=currency, spot=rate)


def classified(country, day="2015-01-05", **fields):
    return event("market_classified", day, country=country, **fields)


def decided(country, day, decision, month, **fields):
    return event("market_decided", day, index=WGBI, country=country, decision=decision, month=month, **fields)


RATES = [spot("EUR", 1.2), spot("JPY", 0.01)]
ITALY = [bond("IT"), *rated("IT", sp="BBB-", moodys="Ba1")]
GREECE = [bond("GR"), *rated("GR", sp="A-", moodys="A3")]


@pytest.fixture
def log(tmp_path):
    numbers, opened = count(), []

    def made(*events):
        opened.append(db := Database(tmp_path / f"{next(numbers)}.db"))
        db.ingest(list(events))
        return db

    yield made
    for db in opened:
        db.close()


def moves(db, name, index=WGBI):
    return [each.month for each in db.changes(index, "2015-01", "2030-12") if each.bond == name]


def market(db, day, country, index=WGBI):
    return next(each for each in db.markets(index, day) if each.country == country)


@pytest.mark.parametrize(("day", "first_without"), [("2020-03-30", "2020-04"), ("2020-03-31", "2020-05")])
def test_a_downgrade_counts_up_to_the_business_day_before_t(log, day, first_without):
    db = log(*RATES, *ITALY, *rated("IT", day, sp="BB+"))
    assert moves(db, "IT-1") == ["2015-02", first_without]


def test_an_upgrade_after_the_fixing_saves_no_market_and_its_lockout_lasts_six_profiles(log):
    db = log(*RATES, *ITALY, *rated("IT", "2020-03-10", sp="BB+"), *rated("IT", "2020-03-27", sp="BBB-"))
    states = [market(db, day, "IT").state for day in ("2020-03-31", "2020-04-01", "2020-09-30", "2020-10-01")]
    assert states == ["active", "lockout", "lockout", "ineligible"]


def test_a_foreign_currency_rating_is_not_the_markets(log):
    cut = event("rating_changed", "2020-03-10", country="IT", agency="sp", rating="B", scope="foreign")
    assert moves(log(*RATES, *ITALY, cut), "IT-1") == ["2015-02"]


def test_with_no_rating_of_the_country_the_largest_bond_speaks_for_it(log):
    def cut(name, day):
        return [event("rating_changed", day, bond=name, agency=a, rating=r) for a, r in [("sp", "B"), ("moodys", "B2")]]

    db = log(*RATES, bond("IT"), bond("IT", 30, "IT-2"), *cut("IT-2", "2018-01-10"), *cut("IT-1", "2020-03-30"))
    assert moves(db, "IT-2") == ["2015-02", "2020-04"]


def test_an_unlisted_market_needs_a_classification_and_then_a_review(log):
    db = log(*RATES, *GREECE, classified("GR", "2016-04-01", accessibility=2))
    assert moves(db, "GR-1") == ["2017-05"]
    assert "no market_classified event" in market(db, "2016-01-15", "GR").reason
    assert [market(db, day, "GR").state for day in ("2016-09-05", "2016-09-29")] == ["ineligible", "eligible"]


def test_a_notice_to_enter_lapses_with_the_rating(log):
    db = log(*RATES, *GREECE, classified("GR", accessibility=2), *rated("GR", "2015-06-01", sp="B", moodys="B2"))
    assert moves(db, "GR-1") == []
    assert [market(db, day, "GR").state for day in ("2015-05-15", "2015-07-15")] == ["eligible", "ineligible"]


@pytest.mark.parametrize(("billions", "months"), [(19, ["2015-02", "2016-11"]), (20, ["2015-02"])])
def test_an_exit_by_size_needs_every_half_to_be_missed(log, billions, months):
    db = log(*RATES, *ITALY, event("amount_changed", "2016-01-10", bond="IT-1", amount=billions * BN))
    assert moves(db, "IT-1") == months
    assert ("under notice to leave in profile 2016-11" in market(db, "2016-05-02", "IT").reason) == (billions == 19)


def test_a_bond_stops_counting_to_size_as_it_ages_or_is_called(log):
    ageing, small = bond("IT", maturity="2018-03-15"), bond("IT", 5, "IT-2")
    assert moves(log(*RATES, ageing, small), "IT-2") == ["2015-02", "2017-11"]
    called = event("called", "2016-09-29", announced="2016-01-04", bond="IT-1")
    assert moves(log(*RATES, ageing, small, called), "IT-2") == ["2015-02", "2016-11"]


def test_a_threshold_with_no_rate_is_passed_over_with_a_warning(log):
    db = log(spot("EUR", 1.3), bond("GR", 40), *GREECE[1:], classified("GR", accessibility=2))
    assert moves(db, "GR-1") == ["2015-11"]
    for answer in (db.markets(WGBI, "2015-06-01"), db.profile(WGBI, "2015-04")):
        assert any("no exchange rate for JPY at the review of 2015-03" in each for each in answer.warnings)


def test_a_listed_market_leaves_after_notice_when_it_is_no_longer_accessible(log):
    assert moves(log(*RATES, *ITALY, classified("IT", "2017-05-02", accessibility=1)), "IT-1") == ["2015-02", "2018-05"]


def test_a_decision_phases_a_market_in_and_the_egbi_follows(log):
    admitted = decided("GR", "2015-05-04", "admit", "2016-01", phase_in_months=4)
    db = log(*RATES, *GREECE, classified("GR", accessibility=2), admitted)
    for index in (WGBI, "ftse-egbi"):
        pars = [[each.amount / BN for each in db.profile(index, f"2016-0{n}")] for n in range(1, 6)]
        assert (moves(db, "GR-1", index), pars) == (["2016-01"], [[25], [50], [75], [100], [100]])


def test_an_admission_waits_for_the_lockout(log):
    out, back = decided("IT", "2016-01-04", "remove", "2016-03"), decided("IT", "2016-03-07", "admit", "2016-05")
    assert moves(log(*RATES, *ITALY, out, back), "IT-1") == ["2015-02", "2016-03", "2016-09"]


def test_china_comes_on_the_guides_date_and_never_to_the_developed_markets(log):
    db = log(
        *RATES,
        spot("CNY", 0.15),
        bond("CN", 3600, currency="CNY", maturity="2040-01-15"),
        *rated("CN", sp="A+", moodys="A1"),
    )
    assert (moves(db, "CN-1"), moves(db, "CN-1", "ftse-wgbi-dm")) == (["2021-11"], [])
    assert [each.amount for each in db.profile(WGBI, "2021-12")] == [Decimal(200 * BN)]


def test_a_short_index_measures_its_markets_on_the_long_bonds(log):
    db = log(*RATES, *ITALY, bond("IT", 3, "IT-SHORT", maturity="2019-06-15"))
    assert moves(db, "IT-SHORT", "ftse-wgbi-0-1") == ["2018-07", "2019-06"]


def test_a_frontier_market_is_small_and_of_modest_rating_only_to_enter(log):
    def frontier(billions, *more):
        events = [spot("RON", 0.25), bond("RO", billions, currency="RON"), classified("RO", income="upper_middle")]
        return moves(log(*events, *rated("RO", sp="BBB-"), *more), "RO-1", "ftse-frontier")

    assert frontier(100, *rated("RO", "2017-01-09", sp="A")) == ["2015-11"]
    assert frontier(100, classified("RO", "2018-07-02", income="high")) == ["2015-11", "2019-05"]
    assert frontier(201) == []


def test_the_machine_governs_domestic_bonds_in_any_part_and_no_foreign_ones(log, tmp_path):
    (book := tmp_path / "broad.toml").write_text(
        """
        extends = "ftse-wgbi"
        index = "broad"
        universe.countries = ["US"]
        [parts.other.universe]
        countries = []
        by_market = {}
        minimum_amount = { EUR = 1, USD = 1 }
        """
    )
    db = log(*RATES, *ITALY, bond("IT", 5, "IT-USD", currency="USD"), decided("IT", "2016-01-04", "remove", "2016-03"))
    assert (moves(db, "IT-1", book), moves(db, "IT-USD", book)) == (["2015-02", "2016-03"], ["2015-02"])


def test_an_index_with_no_market_criteria_says_so(log):
    with pytest.raises(UsageError, match="no market criteria"):
        log(*ITALY).markets("ftse-gov-it", "2016-01-04")


def test_explain_shows_the_markets_moves_and_cites_its_rates(log):
    told = log(*RATES, *GREECE, classified("GR", accessibility=2)).explain(WGBI, "GR-1", "2016-01-15")
    assert [each.outcome for each in told if each.subject == "market GR"] == [
        "ineligible -> eligible",
        "eligible -> active",
    ]
    assert any("currency=JPY" in each.text for each in told if each.section == "event")


def test_watch_lists_a_market_under_notice_and_one_a_cut_from_leaving(log):
    db = log(
        *RATES,
        *ITALY,
        bond("FR"),
        *rated("FR", sp="BBB-", moodys="Baa3"),
        classified("FR", "2015-03-02", accessibility=1),
    )
    rows = [(each.month, each.bond, each.change, each.agencies) for each in db.watch(WGBI, "2015-04-28")]
    assert rows == [("2015-05", "IT-1", "exit", ("sp",)), ("2015-11", "FR-1", "exit", ())]


LATE = {
    "rating": rated("GR", "2016-06-01", sp="B", moodys="B2"),
    "rate": [spot("JPY", 0.05, "2015-02-02")],
    "decision": [decided("GR", "2016-02-01", "remove", "2016-04")],
    "another bond": [event("amount_changed", "2015-02-02", bond="GR-2", amount=3 * BN)],
}


@pytest.mark.parametrize("news", LATE)
def test_late_news_of_a_market_is_supposed_and_then_named_as_the_cause(log, news):
    other = bond("GR", 70, "GR-2") | {"ticker": "HELLENIC"}
    db = log(*RATES, *ITALY, bond("GR", 30), other, *GREECE[1:], classified("GR", accessibility=2))
    db.publish(WGBI, "2016-08")
    assert {each.bond: each.change for each in db.whatif(WGBI, "2016-08", LATE[news])}["GR-1"] == "removed"
    db.ingest([each | {"id": f"late-{n}"} for n, each in enumerate(LATE[news])])
    db.ingest([spot("EUR", 1.21, "2015-01-20") | {"id": "harmless"}])
    [row] = [each for each in db.restatements(WGBI) if each.bond == "GR-1"]
    assert set(row.cause) == {f"late-{n}" for n in range(len(LATE[news]))}


def test_cached_answers_are_the_cold_ones(log, tmp_path):
    news = [each for events in LATE.values() for each in events]
    news += [
        bond("GR", 70, "GR-2") | {"ticker": "HELLENIC"},
        classified("GR", accessibility=2),
        *rated("IT", "2016-03-30", sp="BB"),
    ]
    random.Random(1).shuffle(news)
    db, book = log(*RATES, *ITALY, bond("GR", 30), *GREECE[1:]), load_rulebook(WGBI)
    with Store(tmp_path / "0.db") as store:
        warm = Replayer(store)
        for each in news:
            position = db.ingest([each]).position
            assert _answers(warm.index(book, position)) == _answers(Replayer(store, cached=False).index(book, position))


def _answers(replay):
    day = date(2016, 3, 30)
    return replay.outcome, replay.profile(month_of(day) + 2), replay.projection(day), replay.states(day)


def test_greece_and_portugal_leave_on_their_real_ratings(log, shared):
    bonds = [bond(country, day="2005-01-03") for country in ("GR", "PT", "IE")]
    db = log(*bonds, classified("GR", "2005-01-03", accessibility=2))
    db.ingest(shared / "data/government/sovereign-ratings.csv", mapping=ROOT / "examples/sovereign-ratings.toml")
    exits = [(each.bond, each.month) for each in db.changes(WGBI, "2005-01", "2015-12") if each.change == "exit"]
    assert exits == [("GR-1", "2010-07"), ("PT-1", "2012-02")]
