"""A file that would move an index too far, or a publication on old prices, waits for a decision on the record."""

import json
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from threading import Event

import pytest
from freezegun import freeze_time

from fallenangel import BadRecordsError, Database, FallenAngelError, HeldItem, UsageError
from fallenangel.app.jobs.drop_folder import DropFolder
from fallenangel.app.jobs.gate import Gate, admit
from fallenangel.app.jobs.scheduler import Scheduler
from fallenangel.app.jobs.settings import FeedSettings, GateSettings, JobSettings
from fallenangel.app.service.settings import load_settings
from fallenangel.store.writing import holds
from support.commands import run
from support.serving import in_process

INDEX = "bloomberg-us"
SERVED = {INDEX: INDEX}
FALLEN, BONDS = 19, 204


def issued(n):
    terms = {"amount": 500_000_000, "coupon": 5, "maturity": "2035-01-15"}
    return {"type": "issued", "effective": "2019-01-15", "bond": f"B{n}", "ticker": f"T{n}", **terms}


def rated(numbers, day, rating="BB"):
    return [
        {"type": "rating_changed", "effective": day, "ticker": f"T{n}", "agency": "sp", "rating": rating}
        for n in numbers
    ]


def priced(day, bid, numbers=range(FALLEN)):
    return [{"type": "priced", "effective": day, "bond": f"B{n}", "bid": bid} for n in numbers]


def as_file(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


MARKET = [
    *map(issued, range(BONDS)),
    *rated(range(BONDS), "2019-01-15", "BBB"),
    *rated(range(FALLEN), "2020-01-10"),
    *priced("2020-01-31", 90),
    *priced("2020-06-10", 90),
]
WRONG = as_file(rated(range(FALLEN, BONDS), "2020-06-10"))


@pytest.fixture
def market():
    with Database() as database:
        database.ingest(MARKET)
        yield database


@pytest.fixture(params=["sqlite", "postgres"])
def location(request):
    where = "fallenangel.db" if request.param == "sqlite" else request.getfixturevalue("postgres").new_url()
    with Database(where) as database:
        database.ingest(MARKET)
    return where


def gate(**limits):
    return Gate.of(GateSettings(**limits or {"members": 0.25}), SERVED)


def send(database, content=WRONG, limits=None, **options):
    return admit(database, gate(**limits or {}), BytesIO(content), name="file", actor="ratings", **options)


def members(database):
    return len(database.profile(INDEX, "2020-07"))


def test_the_wrong_ratings_are_held_and_another_process_releases_them_once(location, monkeypatch):
    monkeypatch.setenv("FEED", "f" * 16)
    monkeypatch.setenv("ANA", "a" * 16)
    tokens = {"write": [{"name": "vendor", "env": "FEED"}, {"name": "ana", "env": "ANA"}], "read": "r" * 16}
    vendor, ana, reader = ({"Authorization": f"Bearer {letter * 16}"} for letter in "far")
    settings = {"tokens": tokens, "gates": {"members": 0.25, "indices": [INDEX]}}
    with Database(location) as database, in_process(database, **settings) as client:
        position = database.log().position
        for _ in range(2):
            answer = client.post("/api/files?name=ratings.jsonl", content=WRONG, headers=vendor)
            assert (answer.status_code, answer.json()["rows"][0]["item"]) == (202, 1)
        assert "from 19 to 204 bonds" in answer.json()["warnings"][0]
        assert (members(database), database.log().position) == (FALLEN, position)

    with Database(location) as database, in_process(database, **settings) as client:
        assert [client.get("/health").json()[key] for key in ("status", "held")] == ["degraded", []]
        [item] = client.get("/health", headers=reader).json()["held"]
        assert (item["sender"], item["sha256"]) == ("vendor", sha256(WRONG).hexdigest())
        assert 'fallenangel_held_items{kind="file"} 1.0' in client.get("/metrics", headers=reader).text
        route = "/api/held/release?item=1&reason=Confirmed"
        assert [client.post(route, headers=who).status_code for who in (reader, ana, ana)] == [403, 200, 422]
        assert (members(database), client.get("/health").json()["status"]) == (BONDS, "ok")
        [item] = client.get("/api/held?decided=true", headers=reader).json()["rows"]
        assert (item["status"], item["actor"], item["reason"]) == ("released", "ana", "Confirmed")
        assert [(each.actor, each.added) for each in database.batches()][1:] == [("vendor", BONDS - FALLEN)]
        assert client.post("/api/files", content=WRONG, headers=vendor).json()["rows"][0]["added"] == 0
        database.verify()


def test_of_many_who_decide_at_once_one_does(location):
    def decide(command):
        with Database(location) as database:
            try:
                return getattr(database, command)(1, reason="Mine")[0].status
            except FallenAngelError as error:
                assert "already" in str(error)

    with Database(location) as database, ThreadPoolExecutor(4) as pool:
        send(database)
        [status] = filter(None, pool.map(decide, ["release", "reject"] * 2))
        assert members(database) == {"released": BONDS, "rejected": FALLEN}[status]


def test_a_crash_before_the_release_is_recorded_loses_and_repeats_nothing(market, monkeypatch):
    send(market)
    with monkeypatch.context() as patch:
        patch.setattr(holds, "decide", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            market.release(1, reason="Confirmed")
    assert "added 0," in market.release(1, reason="Confirmed").notes[0]
    assert len(market.batches()) == 2


def test_a_rejected_file_is_refused_from_then_on_even_after_a_restore(market):
    folder = DropFolder(market, FeedSettings(folder="drop", name="vendor", settle_seconds=0), Event(), gate())
    folder.prepare()
    Path("drop/a.jsonl").write_bytes(WRONG)
    folder.poll()
    assert Path("drop/held/1/a.jsonl").read_bytes() == WRONG
    assert [row["sender"] for row in run("held", "--format", "csv").rows] == ["vendor"]
    before = market.profile(INDEX, "2020-08")
    assert run("reject", 1, "--reason", " ").status == 2
    assert run("reject", 1, "--reason", "Last year's").status == 0
    assert market.profile(INDEX, "2020-08").notes == before.notes, "the decision's day is no day of the market"
    Path("drop/b.jsonl").write_bytes(WRONG)
    folder.poll()
    assert "(Last year's)" in Path("drop/rejected/b.jsonl.report.txt").read_text()
    assert (members(market), list(market.held())) == (FALLEN, [])

    market.export("log.jsonl")
    with Database("restored.db") as restored:
        restored.restore("log.jsonl")
        assert list(restored.held(decided=True)) == list(market.held(decided=True))
        with pytest.raises(FallenAngelError, match="same file as held item 1, rejected"):
            send(restored)
        assert send(restored, WRONG + b"\n").item == 2


TAPS = [{"type": "amount_changed", "effective": "2020-06-10", "bond": "B0", "amount": 1_000_000, "reason": "tender"}]
LATE_CUTS = rated(range(FALLEN, BONDS), "2020-06-30")
PAST_CUTS = [*rated(range(FALLEN, BONDS), "2020-02-10"), *rated(range(FALLEN, BONDS), "2020-03-10", "BBB")]


@pytest.mark.parametrize(
    ("records", "limits", "cause"),
    [
        (rated(range(19, 23), "2020-06-10"), {"members": 0.25}, None),
        (rated(range(19, 24), "2020-06-10"), {"members": 0.25}, "projection on 2020-06-10 would go from 19 to 24"),
        ([*rated(range(3), "2020-06-10", "A"), *rated(range(19, 22), "2020-06-10")], {"members": 0.25}, "3 in, 3 out"),
        ([*LATE_CUTS, *priced("2060-01-02", 90, [0])], {"members": 0.25}, "from 19 to 204"),
        (PAST_CUTS, {"members": 0.25}, "profile 2020-03 would go from 19 to 204"),
        (TAPS, {"weight": 0.06}, None),
        (TAPS, {"weight": 0.05}, "5.3% of the weight"),
        (priced("2020-06-11", 89), {"level": 0.02}, None),
        (priced("2020-06-11", 9), {"members": 0, "weight": 0.01}, None),
        (priced("2020-06-11", 9), {"level": 0.02}, "level of 2020-06-11 would change by -8"),
    ],
)
def test_each_limit(market, records, limits, cause):
    outcome = send(market, as_file(records), limits)
    assert cause in outcome.cause if cause else outcome[0].added == len(records)


def test_news_after_the_cut_off_is_judged_by_the_profile_that_first_sees_it(market):
    iboxx = Gate.of(GateSettings(members=0.25), {"iboxx-usd": "iboxx-usd"})
    held = admit(market, iboxx, BytesIO(as_file(LATE_CUTS)), name="file", actor="ratings")
    assert "profile 2020-08 would go from 19 to 204" in held.cause


def test_a_file_is_judged_with_the_undo_of_the_batch_that_it_replaces(market):
    assert "from 19 to 0 bonds" in send(market, as_file(priced("2020-06-11", 90)), replace=1).cause
    market.release(1, reason="Start again")
    assert members(market) == 0


def test_a_past_level_moves_by_what_levels_then_shows(market):
    def total_returns():
        return {row.date: row.total_return_level for row in market.levels(INDEX, "2020-02-01", "2020-06-30")}

    before, held = total_returns(), send(market, as_file(priced("2020-03-16", 45)), {"level": 0.02})
    market.release(held.item, reason="To compare")
    change, day = min((level / before[day] - 1, day) for day, level in total_returns().items())
    assert f"the level of {day} would change by {change:+.2%}" in held.cause


def test_a_release_reads_the_file_as_it_was_to_be_read(market):
    Path("map.toml").write_text('columns = { bond = "Name", effective = "Day", bid = "Px" }\nconstants.type = "priced"')
    table = b"Name;Day;Px\n" + b"".join(b"B%d;11/06/2020;9\n" % n for n in range(FALLEN)) + b"B0;never;9\n"
    options = {"mapping": Path("map.toml"), "date_order": "dmy"}
    with pytest.raises(BadRecordsError):
        send(market, table, {"level": 0.02}, **options)
    assert isinstance(send(market, table, {"level": 0.02}, skip_bad=True, **options), HeldItem)
    Path("map.toml").unlink()
    market.release(1, reason="A crash")
    assert {row.price for row in market.profile(INDEX, "2020-06-11", projected=True)} == {9}


def test_the_first_file_and_a_nameless_token_pass():
    with Database() as database, in_process(database, gates={"members": 0}, tokens={"write": "w" * 16}) as client:
        assert (
            client.post("/api/events", json=MARKET, headers={"Authorization": f"Bearer {'w' * 16}"}).status_code == 200
        )
        assert [each.actor for each in database.batches()] == ["unnamed token"]


def run_jobs(database, **limits):
    """The months that are published after a run on 1 June 2020, when the last prices are January's."""
    with freeze_time("2020-06-01 23:00"):
        jobs = JobSettings(folder="out", indices=[INDEX], since="2020-05-29")
        scheduler = Scheduler(database, [], jobs, SERVED, gate(price_age_days=5, **limits))
        scheduler.run_jobs()
    assert [task.error for task in scheduler.status()] == [None]
    return [path.parent.name for path in Path("out").rglob("publication.csv")]


def test_publication_waits_for_fresh_prices_and_then_goes_on(location):
    with Database(location) as database:
        assert run_jobs(database) == run_jobs(database) == []
        [item] = database.held()
        assert (item.name, item.cause[:16]) == (f"{INDEX} 2020-06", "19 of 19 members")
        assert Path("out", INDEX, "2020-07/projection-2020-06-01.csv").exists()
        database.ingest(priced("2020-05-24", 91, range(17)) + priced("2020-05-23", 91, [17]))
        assert run_jobs(database) == []
        database.ingest(priced("2020-05-29", 91, [18]))
        assert run_jobs(database) == ["2020-06"]
        assert [(each.status, each.actor) for each in database.held(decided=True)] == [("released", "jobs")]


@pytest.mark.parametrize(("command", "published"), [("release", ["2020-06"]), ("publish", ["2020-06"]), ("reject", [])])
def test_a_person_decides_a_publication(market, command, published):
    run_jobs(market)
    assert run(command, *([INDEX, "--as-of", "2020-06"] if command == "publish" else [1, "--reason", "So"])).status == 0
    if command == "reject":
        market.ingest(priced("2020-05-29", 91))
    assert (run_jobs(market), list(market.held())) == (published, [])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gates.members = 25", "gates.members: .* less than or equal to 1"),
        ("gates.member = 0.2", "no such setting.*members"),
        ("gates.old_prices = 0.2", "needs `price_age_days`"),
        ('gates = { level = 0.1, indices = ["bloomberg-uss"] }', "no index .*bloomberg-us"),
        ('feeds = [{ folder = "drop", name = " " }]', r"feeds\[1\].name"),
    ],
)
def test_settings_that_would_guard_nothing_are_refused(line, message):
    Path("desk.toml").write_text(line)
    with pytest.raises(UsageError, match=message):
        Gate.of(load_settings("desk.toml").gates, SERVED)
