"""The demo's log: its times, its restated publication and its tour. The whole demo is built only here, and once."""

import shlex
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from fallenangel import Database
from fallenangel.app.simulation import demo_log
from fallenangel.app.simulation.market import simulate
from fallenangel.events.errors import FallenAngelError
from fallenangel.store.log import Store
from support.commands import HARBOR, run


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The log's path, and the tour."""
    path = str(tmp_path_factory.mktemp("demo") / "demo.db")
    status, tour, err = run("demo", "--db", path)
    assert status == 0, err
    return path, tour


def head(path):
    with Store(path) as store:
        return store.head()


def test_the_tour_opens_with_what_was_known_then_and_its_commands_work(whole):
    path, tour = whole
    lines = tour.splitlines()
    assert "simulated" in lines[0]
    assert "--known-at 2020-04-01" in lines[3]
    assert "in place of mistyped-rating" in tour
    assert "sent by demo on 2020-04-14" in tour
    assert len(lines) < 40
    assert run("demo", "--db", path).out.splitlines()[1:] == lines[1:]
    answers = [run(*shlex.split(command)[1:]) for command in tour.partition("Try next:\n")[2].splitlines()]
    assert [answer.status for answer in answers] == [0] * 4
    assert any(line.split()[:2] == ["PT", "lockout"] for line in answers[2].out.splitlines())


def test_a_corrected_rating_restates_what_was_published(whole):
    with Database(whole[0]) as database:

        def members(known_at):
            return {member.bond for member in database.profile("iboxx-usd", "2020-04", known_at=known_at)}

        [added] = [row for row in database.restatements("iboxx-usd") if row.change == "added"]
        published = {member.bond for member in database.published("iboxx-usd", "2020-04")}
        assert published == members("2020-04-01") == members(None) - {added.bond}
        assert added.bond not in published
        assert not database.restatements("iboxx-usd", known_at="2020-04-13")
        assert added.bond in members("2020-04-14")


def test_all_is_recorded_on_the_evening_when_it_was_public(small_demo):
    market = simulate(small_demo).batch()
    with Database("demo.db") as database:
        assert database.demo()[0].added == len(market.events) + len(market.prices)
    with Store("demo.db") as store:
        for record in store.records(1):
            delay = (record.recorded_at.date() - record.event.public).days
            assert record.recorded_at.hour == 22
            assert record.event.type == "published" or delay == (7 if record.event.replaces else 0)


def test_an_interrupted_demo_is_finished_by_the_next(small_demo):
    def interrupt(label, done, _total):
        if (label, done) == ("Storing", 1):
            raise KeyboardInterrupt

    with Database("whole.db") as at_once, Database("broken.db") as broken:
        at_once.demo()
        with pytest.raises(KeyboardInterrupt):
            broken.demo(progress=interrupt)
        assert head("broken.db").seq < head("whole.db").seq
        broken.demo()
    assert head("broken.db") == head("whole.db")


def test_a_later_ingest_is_recorded_now_and_leaves_the_past_alone(small_demo):
    start = datetime.now(UTC)
    with Database("demo.db") as database:
        database.demo()
        then = list(database.profile("iboxx-usd", "2020-06", known_at="2020-12-31"))
        database.ingest(HARBOR)
        assert "HARBOR-28" in {member.bond for member in database.profile("iboxx-usd", "2020-06")}
        assert list(database.profile("iboxx-usd", "2020-06", known_at="2020-12-31")) == then
        assert database.demo()[0].added == 0
    assert start <= head("demo.db").recorded_at <= datetime.now(UTC)
    assert run("verify", "--db", "demo.db").status == 0


def test_nothing_is_recorded_ahead_of_the_clock(small_demo, monkeypatch):
    monkeypatch.setattr(demo_log, "DEMO", replace(small_demo, last_year=datetime.now(UTC).year))
    with Database("demo.db") as database, pytest.raises(FallenAngelError, match="clock"):
        database.demo()
    assert head("demo.db").seq == 0
