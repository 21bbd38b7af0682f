"""What becomes of a queue's messages, and the queue's settings. No broker is needed."""

import json
import sqlite3
from pathlib import Path

import pytest

from fallenangel import BadRecordsError, Database, FallenAngelError, HeldItem, UsageError
from fallenangel.app.database import log_of
from fallenangel.app.jobs.gate import NO_GATE, Gate
from fallenangel.app.jobs.messages import Message, MessageIntake
from fallenangel.app.jobs.settings import GateSettings, QueueSettings
from fallenangel.app.service.settings import load_settings
from fallenangel.store.log import Store
from support.commands import run
from support.paths import ROOT

URL = "amqp://desk:hunter2@127.0.0.1/%2F"


@pytest.fixture
def database():
    with Database() as database:
        database.ingest(ROOT / "examples/harbor.csv")
        yield database


def price(bid, **more):
    return json.dumps({"type": "priced", "effective": "2020-07-01", "bond": "HARBOR-28", "bid": bid, **more}).encode()


def rating(grade, day="2020-07-01", **more):
    return json.dumps(
        {"type": "rating_changed", "effective": day, "ticker": "HARBOR", "agency": "sp", "rating": grade, **more}
    ).encode()


def take(database, bodies, gate=NO_GATE, again=False, **settings):
    """The outcomes, in a list for each step."""
    intake = MessageIntake(database, QueueSettings(url=URL, queue="actions", **settings), gate)
    left, steps = [Message("actions", body, again=again) for body in bodies], []
    while left:
        steps.append(intake.take(left))
        del left[: len(steps[-1])]
    return steps


def bid(database):
    return float(database.value(["HARBOR-28"], as_of="2020-07-01")[0].price)


def test_messages_share_a_transaction_and_each_is_a_batch(database):
    table = b"type,effective,bond,bid\npriced,2020-07-01,HARBOR-28,97\n"
    assert take(database, [rating("BB"), price(96), table], name="vendor") == [[None] * 3]
    assert [each.actor for each in database.batches()].count("vendor") == 3
    assert bid(database) == 97


@pytest.mark.parametrize("known", [False, True])
def test_an_old_price_that_is_delivered_again_does_not_beat_a_newer_one(database, known):
    if known:  # The first message then adds nothing, and leaves no batch to be known by.
        database.ingest([json.loads(price(96))])
    take(database, [price(96), price(97)])
    position = database.log().position
    take(database, [price(96), price(97), price(96)], again=True)
    assert (bid(database), database.log().position) == (97, position)
    take(database, [price(98)], again=True)
    assert (bid(database), run("verify").status) == (98, 0)


@pytest.mark.parametrize("bad", [b"\0\1", rating("ZZZ"), rating("B", id="harbor-sp-1")])
def test_a_bad_message_keeps_out_no_other(database, bad):
    first, fault, last = (each for step in take(database, [price(96), bad, price(97)]) for each in step)
    assert (first, isinstance(fault, FallenAngelError), last, bid(database)) == (None, True, None, 97)
    assert isinstance(fault, BadRecordsError) == bad.startswith(b"{")


@pytest.mark.parametrize("error", [sqlite3.OperationalError("disk I/O error"), FallenAngelError("In a later format.")])
def test_a_log_that_cannot_be_written_is_no_fault_of_a_message(database, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(Store, "append", fail)
    with pytest.raises(type(error)):
        take(database, [price(96), price(97)])


def test_a_gate_holds_a_message_once(database, monkeypatch):
    monkeypatch.setattr(
        "fallenangel.app.jobs.gate._breaches", lambda _db, _gate, file, *_: ["Far."] * (b"CCC" in file.read())
    )
    gate = Gate(GateSettings(members=0.1), {})
    for again in (False, True):
        [held], [passed] = take(database, [rating("CCC"), price(97)], gate, again)
        assert (type(held), held.item, held.sender, passed) == (HeldItem, 1, "actions", None)


def test_a_snapshot_needs_its_day(database):
    master = b"bond,ticker,amount,coupon,maturity\nNEW-30,NEW,500000000,5,2030-01-15\n"
    intake = MessageIntake(database, QueueSettings(url=URL, queue="masters", snapshot=True), NO_GATE)
    assert "header `snapshot`" in str(intake.take([Message("masters", master)])[0])
    dated = Message("masters", master, snapshot="2020-07-01")
    assert intake.take([dated]) == [None]
    assert log_of(database).store().received([dated.name]) == {dated.name}


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ('url = "amqp://desk:hunter2/x@127.0.0.1"\nqueue = "q"', "feeds[1].url: expected amqp://"),
        ('url = "amqp://desk:hunter2"\nqueue = "q"', "feeds[1].url: expected amqp://"),
        (f'url = "{URL}"', "feeds[1].queue: Field required"),
        (f'url = "{URL}"\nqueue = "q"\ndead_letters = "q"', "own queue"),
        (f'url = "{URL}"\nqueue = "q"\ndead_leters = "d"', "Did you mean dead_letters"),
    ],
)
def test_bad_settings_are_refused_without_the_password(lines, expected):
    Path("desk.toml").write_text(f"[[feeds]]\n{lines}\n")
    with pytest.raises(UsageError) as refusal:
        load_settings("desk.toml")
    assert (expected in str(refusal.value), "hunter2" in str(refusal.value)) == (True, False)
