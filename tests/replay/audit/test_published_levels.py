"""Daily levels go into the log, and are restated with their size and their cause."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from fallenangel import Database, FallenAngelError, VerificationError
from fallenangel.app.database import log_of
from fallenangel.replay.audit.levels.publications import PublishedLevels
from fallenangel.replay.audit.levels.stand_ins import runs
from fallenangel.store.writing import level_publications as stored
from support.commands import run
from support.stories import records

INDEX = "bloomberg-us"
MARKET = """
    2020-03-10 fell A-1
    2020-03-10 fell B-1
    2015-01-15 issued C-1 sp=BBB
    2020-03-31 priced A-1 bid=80
    2020-03-31 priced B-1 bid=90
    2020-03-31 priced C-1 bid=95
    2020-04-15 priced A-1 bid=85 id=mid-april
    2020-04-16 priced A-1 bid=86
    2020-04-30 priced A-1 bid=88
    2020-04-30 priced B-1 bid=93
    2020-05-29 priced A-1 bid=91
    2020-05-29 priced B-1 bid=94
    2020-07-31 priced A-1 bid=92
    2020-03-31 fx_quoted currency=EUR spot=1.1 forward=1.101
    2020-04-30 fx_quoted currency=EUR spot=1.09 forward=1.091
"""
#: Late, and of no effect on any level up to July.
NOISE = """
    2020-04-20 priced C-1 bid=50
    2020-04-20 rated A fitch=BB
    2020-04-21 priced B-1 bid=90
    2020-08-03 priced A-1 bid=10
    2020-04-20 fx_quoted currency=GBP spot=1.3
"""


@pytest.fixture
def market():
    with Database() as database:
        database.ingest(records(MARKET))
        yield database


def stored_records(database):
    store = log_of(database).store()
    return PublishedLevels(store, store.head().seq).records


def faults(database):
    return [row.detail for row in database.verify() if row.result == "failed"]


def test_what_is_published_is_what_levels_gives_and_again_adds_nothing(market):
    series = {"currency": "eur", "hedged": True}
    rows = market.publish_levels(INDEX, "2020-04-01", "2020-04-30", **series, actor="ann")
    levels = market.levels(INDEX, "2020-04-01", "2020-04-30", **series)
    assert [row.total_return_level for row in rows] == [round(row.total_return_level, 8) for row in levels]
    assert list(market.publish_levels(INDEX, "2020-04-01", "2020-04-30", **series)) == list(rows)
    assert (len(stored_records(market)), faults(market), list(market.level_restatements(INDEX))) == (1, [], [])


def test_other_figures_make_a_version_of_those_days_alone(market):
    market.publish_levels(INDEX, "2020-04-01", "2020-04-30", actor="ann")
    market.ingest(records("2020-04-15 priced A-1 bid=84 replaces=mid-april"))
    market.publish_levels(INDEX, "2020-04-01", "2020-04-30", actor="bob", reason="A wrong price")
    assert [day for day, *_ in stored_records(market)[1].levels] == [date(2020, 4, 15), date(2020, 4, 16)]
    versions = market.level_publications(INDEX, first="2020-04-15", last="2020-04-15")
    assert [(row.version, row.in_force, row.actor, row.reason) for row in versions] == [
        (1, False, "ann", None),
        (2, True, "bob", "A wrong price"),
    ]
    restated = market.level_restatements(INDEX)
    assert (list(restated), faults(market)) == ([], [])
    assert any("earlier version: 2" in note for note in restated.notes)


def test_a_late_price_moves_a_level_from_111_79_to_94():
    with Database() as database:
        ledger = "2020-03-10 fell A-1 coupon=0\n2020-03-31 priced A-1 bid=100\n2020-04-29 priced A-1 bid=111.79"
        database.ingest(records(f"{ledger}\n2020-12-31 priced B-1 bid=1"))
        database.publish_levels(INDEX, "2020-04-01", "2020-12-31")
        database.ingest(records("2020-04-30 priced A-1 bid=94 id=late"))
    [row] = run("level-restatements", INDEX, "--format", "csv").rows
    assert (row["date"], float(row["published_level"]), float(row["level"])) == ("2020-04-30", 111.79, 94)
    assert float(row["level_bp"]) == float(row["return_bp"]) == round((94 / 111.79 - 1) * 10_000, 4)
    assert (row["material"], row["cause"]) == ("true", "late")
    assert "a bid of 94 for A-1 on 2020-04-30" in row["explanation"]
    every = run("level-restatements", INDEX, "--every-day", "--format", "csv").rows
    assert [each["change"] for each in every[1:]] == ["carried"] * int(row["carried_days"]) and len(every) > 150
    assert run("level-restatements", INDEX, "--threshold", "1600", "--format", "csv").rows[0]["material"] == "false"
    assert f"Published levels are restated: {len(every)}, from 2020-04-30" in run("restatements", INDEX).err


@pytest.mark.parametrize(
    ("late", "first", "series"),
    [
        ("2020-04-22 priced A-1 bid=70", "2020-04-22", {}),
        ("2020-04-22 priced A-1 bid=70 announced=2020-06-01", "2020-04-22", {}),
        ("2020-05-01 retracted target=mid-april", "2020-04-15", {}),
        ("2020-04-14 rated C sp=BB", "2020-05-01", {}),
        ("2020-04-14 rated B sp=D", "2020-04-14", {}),
        ("2020-04-14 coupon_changed B-1 coupon=9", "2020-04-14", {}),
        ("2020-04-14 called B-1 price=101", "2020-04-14", {}),
        ("2020-04-14 defaulted B", "2020-04-14", {}),
        ("2020-04-14 fx_quoted currency=EUR spot=1.2", "2020-04-14", {"currency": "EUR"}),
        ("2020-03-31 fx_quoted currency=EUR spot=1.1 forward=1.2", "2020-04-01", {"currency": "EUR", "hedged": True}),
    ],
)
def test_each_restated_day_names_the_late_record_that_matters_and_no_other(market, late, first, series):
    market.publish_levels(INDEX, "2020-04-01", "2020-06-30", **series)
    market.ingest(records(f"{NOISE}\n{late} id=late"))
    rows = market.level_restatements(INDEX, every_day=True)
    assert (str(rows[0].date), {row.cause for row in rows}) == (first, {("late",)})


def test_a_price_that_a_later_one_overtakes_is_no_cause_of_later_days(market):
    market.publish_levels(INDEX, "2020-04-01", "2020-06-30")
    market.ingest(records("2020-04-14 priced A-1 bid=70 id=april\n2020-06-10 priced B-1 bid=60 id=june"))
    rows = market.level_restatements(INDEX)
    assert [(str(row.date), row.cause, row.level_bp == 0) for row in rows[:3]] == [
        ("2020-04-14", ("april",), False),
        ("2020-04-15", ("april",), True),
        ("2020-06-10", ("june",), False),
    ]


def test_a_gap_that_drifts_with_accrual_is_one_restatement(market):
    market.publish_levels(INDEX, "2020-05-26", "2020-06-30")
    market.ingest(records("2020-05-29 priced B-1 bid=70"))
    assert [(str(row.date), row.carried_days) for row in market.level_restatements(INDEX)] == [("2020-05-29", 22)]


def test_an_undo_restates_what_was_published_on_its_batch_and_hides_nothing(market):
    market.ingest(records("2020-04-14 priced A-1 bid=70"))
    market.publish_levels(INDEX, "2020-04-14")
    market.undo(2, reason="The wrong file")
    market.ingest(records(f"2020-05-01 retracted target={stored_records(market)[0].id}"))
    [row] = market.level_restatements(INDEX)
    assert row.level_bp > 0 and "undo of batch 2: The wrong file" in row.explanation


def test_a_changed_rulebook_is_a_cause(market):
    rules = f'extends = "{INDEX}"\nindex = "mine"\n'
    Path("mine.toml").write_text(rules)
    market.publish_levels("mine.toml", "2020-04-30")
    Path("mine.toml").write_text(f'{rules}[weights]\nsettlement = "same_day"\n')
    assert [row.cause for row in market.level_restatements("mine.toml")] == [("rulebook",)]
    assert faults(market) == []


def test_daily_records_are_small_and_one_replay_serves_those_with_no_late_news_between(market):
    for day in ("2020-08-03", "2020-08-04", "2020-08-05"):
        market.ingest(records(f"{day} priced A-1 bid=9{day[-1]}"))
        market.publish_levels(INDEX, day)
    market.ingest(records("2020-08-04 priced B-1 bid=50 id=late\n2020-08-06 priced A-1 bid=90"))
    market.publish_levels(INDEX, "2020-08-06")
    found = stored_records(market)
    assert [bool(each.rulebook) for each in found] == [True, False, False, False]
    assert sorted(len(each.records) for each in runs(log_of(market).store(), found)) == [1, 3]
    assert [(row.date.day, row.cause) for row in market.level_restatements(INDEX, every_day=True)] == [
        (4, ("late",)),
        (5, ("late",)),
    ]
    assert faults(market) == []
    assert max(len(line) for line in run("log").out.splitlines() if "levels_published" in line) < 200


def test_a_level_that_no_replay_gives_fails_verify(market):
    market.publish_levels(INDEX, "2020-04-30")
    [true] = stored_records(market)
    [(day, _, *others)] = true.levels
    stored.add(log_of(market).store().database, replace(true, levels=((day, "120.00000000", *others),), id=None))
    with pytest.raises(VerificationError, match=r"120\.00000000, .* on 2020-04-30"):
        market.verify()
    assert [(row.change, row.cause) for row in market.level_restatements(INDEX)] == [("unreproducible", ("engine",))]


def test_a_shorter_log_cannot_replace_a_longer_logs_levels(market):
    market.publish_levels(INDEX, "2020-04-30")
    market.ingest(records("2020-04-30 priced A-1 bid=70"))
    market.publish_levels(INDEX, "2020-04-30")
    assert stored.add(log_of(market).store().database, replace(stored_records(market)[0], id=None)) is None


@pytest.mark.parametrize(
    ("days", "options", "said"),
    [
        (["2020-07-30", "2020-08-04"], {}, "2020-08-03 cannot be published yet: the log ends on 2020-07-31"),
        (["2020-04-11"], {}, "has no level"),
        (["2020-04-14"], {"currency": "JPY"}, "blank level"),
        (["2020-04-14", "2020-04-01"], {}, "backwards"),
    ],
)
def test_what_cannot_be_published(market, days, options, said):
    with pytest.raises(FallenAngelError, match=said):
        market.publish_levels(INDEX, *days, **options)
    assert stored_records(market) == []


def test_the_record_cannot_be_ingested(market):
    with pytest.raises(FallenAngelError, match="only the publish-levels command"):
        market.ingest(records("2020-04-30 levels_published index=x"))
