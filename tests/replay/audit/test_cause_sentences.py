"""A cause reads as a sentence, and a restatement that an undo has made void says so."""

import re
from pathlib import Path

import pytest

from fallenangel import Database
from fallenangel.app.cli.texts.restatements import text
from fallenangel.events.models import MODELS
from fallenangel.events.records.validation import INGESTED_TYPES
from fallenangel.replay.audit.causes import event_words, void
from support.stories import crowd, records

MARKET = """
    2020-03-10 fell   A-1
    2020-03-10 fell   B-1
    2020-05-29 priced A-1 bid=90
    2020-05-29 priced B-1 bid=80 id=b-price
"""
WRONG = "2020-05-04 defaulted A-1"


@pytest.fixture
def database():
    with Database() as opened:
        opened.ingest(records(MARKET))
        opened.publish("iboxx-usd", "2020-06")
        yield opened


def undated(words):
    """Without what depends on who runs the test, and when."""
    return re.sub(r"by \S+ on [\d-]{10}", "by X", words)


def explanation(database, bond="B-1"):
    [row] = [row for row in database.restatements("iboxx-usd") if row.bond == bond]
    return undated(row.explanation)


def voided(database, **options):
    return [undated(note) for note in database.restatements("iboxx-usd", **options).notes[1:]]


def send(database, *lines, name="late.csv"):
    Path("in").mkdir(exist_ok=True)
    Path("in", name).write_text("\n".join(["type,effective,bond,agency,rating,bid,target", *lines, ""]), "utf-8")
    database.ingest(Path("in", name), actor="ann")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rating_changed,2020-05-04,B-1,sp,B,,", "S&P's B for B-1, effective 2020-05-04"),
        ("rating_changed,2020-05-04,B-1,moodys,Caa1,,", "Moody's Caa1 for B-1, effective 2020-05-04"),
        ("defaulted,2020-05-04,A-1,,,,", "the default of A-1, effective 2020-05-04"),
        ("priced,2020-05-29,A-1,,,91.5,", "a bid of 91.5 for A-1 on 2020-05-29"),
        ("retracted,2020-07-01,,,,,b-price", "the retraction of a bid of 80 for B-1 on 2020-05-29"),
    ],
)
def test_one_record_says_what_it_was(database, line, words):
    send(database, line)
    assert explanation(database) == f"{words}, from late.csv (batch 2, sent by X)"
    assert "sent by ann on " in database.restatements("iboxx-usd")[0].explanation


def test_every_type_that_can_be_sent_has_a_name():
    assert [kind for kind in INGESTED_TYPES if kind in MODELS and " record" in event_words.counted([kind])] == []


def test_many_records_are_counted_and_many_batches_too():
    with Database() as database:
        database.ingest(records(crowd(14, "2020-03-10")))
        database.publish("iboxx-usd", "2020-06")
        prices = [f"priced,2020-05-29,CROWD{n}-1,,,{50 + n}," for n in range(14)]
        for number, part in enumerate([prices[:3], prices[3:4], prices[4:9], prices[9:13], prices[13:]]):
            send(database, *part, name=f"p{number}.csv")
        rows = database.restatements("iboxx-usd")
    assert undated(rows[0].explanation) == (
        "3 prices from p0.csv (batch 2, sent by X); 5 prices from p2.csv (batch 4, sent by X); "
        "4 prices from p3.csv (batch 5, sent by X); 2 prices from 2 other batches"
    )
    assert len(rows[0].cause) == 14
    assert rows.notes[1] == f"In all, 14 reweighted. The cause: {rows[0].explanation}."
    [line] = [line for line in text(rows, {}).splitlines() if line.startswith("2020-06")]
    assert line.split()[1:4] == ["14", "bonds", "reweighted"]


def test_an_undo_makes_a_restatement_void(database):
    database.publish("iboxx-usd", "2020-04")
    send(database, "defaulted,2020-05-04,A-1,,,,", name="wrong.csv")
    before = database.restatements("iboxx-usd").position
    database.undo(2, reason="The wrong file")
    assert not database.restatements("iboxx-usd")
    assert voided(database) == [
        "Batch 2 had restated 2020-06. That is void: wrong.csv (batch 2, sent by X) was cancelled by "
        "the undo of batch 2: The wrong file (batch 3, by X)."
    ]
    assert voided(database, known_at=before) == []
    database.undo(3, reason="It was right")
    assert voided(database) == []


def test_a_version_that_rested_on_an_undone_batch(database):
    database.ingest(records(WRONG))
    database.publish("iboxx-usd", "2020-06")
    database.undo(2, reason="The wrong file")
    assert explanation(database) == "the undo of batch 2: The wrong file (batch 3, by X)"
    [note] = [note for note in voided(database) if "undone" in note]
    assert note.startswith("2020-06: version 2 rested on an undone batch")
    assert note.endswith("Today's profile equals version 1 again.")
    database.ingest(records("2020-05-29 priced A-1 bid=91"))
    assert not any("equals" in note for note in voided(database))


def test_an_undone_batch_that_moved_nothing_goes_unmentioned(database):
    database.ingest(records("2020-05-15 priced A-1 bid=70"))
    database.undo(2, reason="The wrong file")
    assert voided(database) == []


def test_undos_that_are_not_examined_are_listed(database, monkeypatch):
    monkeypatch.setattr(void, "MOST_UNDOS", 1)
    for batch in (2, 4):
        database.ingest(records(WRONG))
        database.undo(batch, reason="The wrong file")
    latest, earlier = voided(database)
    assert latest.startswith("Batch 4 had restated 2020-06.")
    assert "may have restated a month: 2." in earlier
