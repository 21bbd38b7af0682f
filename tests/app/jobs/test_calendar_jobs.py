"""Each index's files come out on its own days, in New York time, once."""

import csv
import logging
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from freezegun import freeze_time

from fallenangel import Database, UsageError
from fallenangel.app.jobs.scheduler import Scheduler, start
from fallenangel.app.jobs.settings import FeedSettings, JobSettings
from fallenangel.replay.rulebooks import FALLEN_ANGELS, load_rulebook
from support.commands import HARBOR, run
from support.stories import records

OUT = Path("out")
INDICES = {name: name for name in FALLEN_ANGELS}


def wake(database, moment, index="iboxx-usd", indices=INDICES, **settings):
    """Starts a service at a moment in UTC, lets it do what is due, and gives the number of files that it wrote."""
    with freeze_time(moment):
        scheduler = Scheduler(database, [], JobSettings(folder=OUT, indices=[index], **settings), indices)
        scheduler.run_jobs()
    assert [task.error for task in scheduler.status() if task.error] == []
    return sum(task.done for task in scheduler.status())


def days(kind, index="iboxx-usd"):
    return sorted(path.stem[-5:] for path in (OUT / index).rglob(f"{kind}-*"))


def published(database):
    return sum(row.type == "published" for row in database.log())


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def until(condition):
    for _ in range(3_000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def test_a_month_that_ends_on_memorial_day(harbor):
    wake(harbor, "2021-05-28 21:59:59", since="2021-05-19")
    assert days("preview") == ["05-20", "05-24", "05-25", "05-26"]
    assert published(harbor) == 0
    assert wake(harbor, "2021-05-28 22:00:00", since="2021-05-19") == 2
    profile = run("profile", "iboxx-usd", "--as-of", "2021-06", "--format", "csv").out
    assert (OUT / "iboxx-usd/2021-06/publication.csv").read_text() == profile
    for index in ("iboxx-usd", "bloomberg-us"):
        wake(harbor, "2021-06-01 22:00", index, since="2021-05-28")
    assert days("projection")[-3:] == ["05-28", "05-31", "06-01"]
    assert days("projection", "bloomberg-us") == ["05-28", "06-01"]
    assert (days("preview", "bloomberg-us"), published(harbor)) == ([], 2)


@pytest.mark.parametrize(
    ("friday", "monday"),
    [("2021-03-12 23:00", "2021-03-15 22:00"), ("2021-11-05 22:00", "2021-11-08 23:00")],
    ids=["spring", "autumn"],
)
def test_six_in_the_evening_follows_the_clocks(harbor, friday, monday):
    for due in map(datetime.fromisoformat, (friday, monday)):
        assert wake(harbor, due - timedelta(seconds=1)) == 0
        assert wake(harbor, due) == 1
    assert days("projection") == [friday[5:10], monday[5:10]]


def test_the_hour_that_comes_twice_runs_once(harbor):
    """iBoxx has a list on Sunday 31 October 2004, when New York's clocks went back."""
    written = [wake(harbor, f"2004-10-31 {at}", at="01:30") for at in ("05:29", "05:30", "06:15", "06:30")]
    assert written == [0, 1, 0, 0]


def test_the_preliminary_profile_is_the_fixing_announced_a_day_later(harbor):
    harbor.ingest(records("2021-05-10 fell LATE-1\n2021-05-25 defaulted LATE-1"))
    wake(harbor, "2021-05-29", "ftse-tw", since="2021-05-20")
    assert days("preliminary", "ftse-tw") == ["05-25"]
    folder = OUT / "ftse-tw/2021-06"
    assert "LATE-1" in (folder / "preliminary-2021-05-25.csv").read_text()
    assert "LATE-1" not in (folder / "publication.csv").read_text()


@pytest.mark.parametrize(
    ("index", "change", "kind", "expected"),
    [
        ("iboxx-usd", "cutoff=2021-05-21", "preview", ["05-18", "05-20", "05-21", "05-24"]),
        ("iboxx-usd", "skip=true", "preview", []),
        ("ftse-tw", "cutoff=2021-05-21", "preliminary", ["05-24"]),
    ],
)
def test_the_log_moves_the_schedule(harbor, index, change, kind, expected):
    harbor.ingest(records(f"2021-05-03 schedule_changed index={index} month=2021-06 {change}"))
    wake(harbor, "2021-06-01", index, since="2021-05-17")
    assert (days(kind, index), published(harbor)) == (expected, 1)


def test_nothing_is_published_before_a_late_cutoff(harbor):
    harbor.ingest(records("2021-05-03 schedule_changed index=ftse-tw month=2021-06 cutoff=2021-05-31"))
    wake(harbor, "2021-05-28 22:00", "ftse-tw")
    assert published(harbor) == 0
    wake(harbor, "2021-05-31 22:00", "ftse-tw")
    assert published(harbor) == 1


def test_a_rulebook_of_ones_own_sets_its_days(harbor):
    text = load_rulebook("bloomberg-us").text.replace('"bloomberg-us"', '"own"')
    Path("own.toml").write_text(text.replace('cutoff = "T"', 'cutoff = "T"\npreviews = ["T-1"]'))
    wake(harbor, "2021-05-29", "mine", {"mine": "own.toml"}, since="2021-05-26")
    assert days("preview", "own") == ["05-27"]


def test_missed_runs_are_made_up_once_and_in_order(harbor, caplog, monkeypatch):
    assert wake(harbor, "2020-04-29 22:00") == 1
    assert published(harbor) == 0
    monkeypatch.setattr(logging.getLogger("fallenangel"), "handlers", [caplog.handler])
    with caplog.at_level(logging.INFO, "fallenangel"):
        assert wake(harbor, "2020-06-01 22:00") == 24 + 4 + 2
    lines = list(dict.fromkeys(line for line in caplog.messages if "file written" in line))
    order = [line.split(".csv")[0].rpartition("/")[2] for line in lines]
    assert order[:3] == ["projection-2020-04-30", "publication", "projection-2020-05-01"]
    assert order[-4:] == ["projection-2020-05-29", "publication", "projection-2020-05-31", "projection-2020-06-01"]
    assert (wake(harbor, "2020-06-01 23:00"), published(harbor)) == (0, 2)
    before, after = (rows(OUT / f"iboxx-usd/2020-06/projection-2020-05-{day}.csv") for day in (11, 12))
    assert before[0]["price"] == after[0]["price"] != "90.25"


@pytest.mark.parametrize(("today", "publications"), [("2020-07-01", 2), ("2030-07-01", 1)])
def test_a_first_start_carries_on_only_from_a_recent_publication(harbor, today, publications):
    harbor.publish("bloomberg-us", "2020-06")
    wake(harbor, f"{today} 12:00", "bloomberg-us")
    assert published(harbor) == publications


def test_a_lost_file_is_written_as_it_was_published(harbor):
    wake(harbor, "2020-05-29 22:00")
    path = OUT / "iboxx-usd/2020-06/publication.csv"
    first = path.read_text()
    path.unlink()
    harbor.ingest(records("2020-05-20 defaulted QUARRY-29"))
    wake(harbor, "2020-05-29 23:00")
    assert (path.read_text(), published(harbor)) == (first, 1)
    harbor.publish("iboxx-usd", "2020-06")
    wake(harbor, "2020-05-29 23:30")
    assert "QUARRY-29" in first
    assert "QUARRY-29" not in path.with_name("publication-2.csv").read_text()


def test_each_distinct_restatement_is_written_once_even_for_an_index_without_jobs(harbor):
    harbor.publish("bloomberg-us", "2020-06")
    written = []
    for news in ("2020-05-20 defaulted QUARRY-29 id=late", "2021-01-04 fell OTHER-1", "2020-05-21 defaulted HARBOR-25"):
        harbor.ingest(records(news))
        written.append(wake(harbor, "2021-02-01 12:00"))
        if len(written) == 1:
            [path] = OUT.glob("bloomberg-us/2020-06/restatement-*.csv")
            assert ("QUARRY-29", "removed", "late") in [(r["bond"], r["change"], r["cause"]) for r in rows(path)]
    assert written == [1, 0, 1]


def test_a_job_that_fails_holds_back_the_later_ones(harbor):
    (OUT / "iboxx-usd").mkdir(parents=True)
    (OUT / "iboxx-usd/2020-06").write_text("in the way")
    with freeze_time("2020-06-01 22:00"):
        scheduler = Scheduler(harbor, [], JobSettings(folder=OUT, since="2020-05-29"), INDICES)
        scheduler.run_jobs()
        assert [task.name for task in scheduler.status() if task.error] == ["iboxx-usd"]
        assert (days("projection"), published(harbor)) == ([], 4)
        (OUT / "iboxx-usd/2020-06").unlink()
        scheduler.run_jobs()
    assert (days("projection"), published(harbor)) == (["05-29", "05-31", "06-01"], 5)


def test_with_no_configuration_nothing_is_written(harbor):
    before = sorted(Path().rglob("*"))
    with freeze_time("2020-05-29 22:00"):
        scheduler = start(harbor, [], JobSettings(), INDICES)
        scheduler.run_jobs()
        scheduler.stop()
    assert (sorted(Path().rglob("*")), published(harbor), scheduler.status()) == (before, 0, [])


def test_an_unknown_index_is_refused(harbor):
    with pytest.raises(UsageError, match="Did you mean iboxx-usd"):
        start(harbor, [], JobSettings(folder=OUT, indices=["iboxx"]), INDICES)


def test_a_late_waking_is_not_dropped(harbor):
    with freeze_time("2021-03-12 22:59:59") as clock, ExitStack() as stack:
        scheduler = start(harbor, [], JobSettings(folder=OUT, indices=["iboxx-usd"], poll_seconds=86_400), INDICES)
        stack.callback(scheduler.stop)
        until(lambda: scheduler.status()[0].last_success)
        clock.move_to("2021-03-12 23:30")
        until(lambda: scheduler._clock.wakeup() or days("projection") == ["03-12"])
        clock.move_to("2021-03-14 12:00")
        sunday = datetime(2021, 3, 14, 22, tzinfo=UTC)
        until(lambda: scheduler._clock.wakeup() or scheduler._clock.get_jobs()[0].next_run_time == sunday)


@pytest.mark.parametrize("back_end", ["sqlite", "postgres"])
def test_three_services_ingest_and_then_publish_once(back_end, request):
    location = request.getfixturevalue("postgres").new_url() if back_end == "postgres" else "fallenangel.db"
    feed = FeedSettings(folder="drop", poll_seconds=0.05, settle_seconds=0.2)
    jobs = JobSettings(folder=OUT, indices=["iboxx-usd"], since="2020-05-29", poll_seconds=0.05)
    feed.folder.mkdir()
    shutil.copy(HARBOR, feed.folder)
    with freeze_time("2020-05-29 22:00", tick=True), ExitStack() as stack:
        databases = [stack.enter_context(Database(location)) for _ in range(3)]
        databases[0].ingest(records("2015-01-15 issued EARLY-1"))
        with ThreadPoolExecutor() as pool:
            schedulers = list(pool.map(lambda database: start(database, [feed], jobs, INDICES), databases))
        for scheduler in schedulers:
            stack.callback(scheduler.stop)
        path = OUT / "iboxx-usd/2020-06/publication.csv"
        until(lambda: path.exists() and all(each.status()[1].last_success for each in schedulers))
        for scheduler in schedulers:
            scheduler.stop()
        assert published(databases[0]) == 1
    tasks = [task for scheduler in schedulers for task in scheduler.status()]
    assert (sum(task.done for task in tasks), sum(task.failures for task in tasks)) == (1 + 2, 0)
    assert "QUARRY-29" in path.read_text()
