"""Files dropped in a folder reach the log once, or are moved aside with a report."""

import gzip
import os
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from threading import Event

import pytest
from freezegun import freeze_time
from pydantic import ValidationError

from fallenangel import Database, FallenAngelError
from fallenangel.app.database import log_of
from fallenangel.app.jobs import drop_folder
from fallenangel.app.jobs.drop_folder import DropFolder
from fallenangel.app.jobs.settings import FeedSettings
from support.commands import HARBOR
from support.paths import ROOT

DROP = Path("drop")
HEADER = "type,effective,bond,agency,rating\n"
CUT = "rating_changed,2020-07-01,HARBOR-28,sp,B\n"
BAD = "rating_changed,2020-07-32,HARBOR-28,sp,B\n"


def watching(database, **settings):
    folder = DropFolder(database, FeedSettings(**{"folder": DROP, "settle_seconds": 0} | settings), Event())
    folder.prepare()
    return folder


def drop(name, text=HEADER + CUT):
    (DROP / name).write_text(text)


def names(place=""):
    found = (DROP / place).rglob("*") if place else DROP.iterdir()
    return sorted(path.name for path in found if path.is_file())


def cuts(database):
    return sum(row.type == "rating_changed" and str(row.effective) >= "2020-07" for row in database.log()) - 1


def test_the_first_file_makes_the_log_and_is_kept():
    with Database() as database:
        folder = watching(database)
        folder.poll()
        assert not Path("fallenangel.db").exists()
        shutil.copy(HARBOR, DROP)
        folder.poll()
        assert "QUARRY-29" in [member.bond for member in database.profile("iboxx-usd", "2020-06")]
    assert (names(), names("done"), folder.tracker.status.done) == ([], ["harbor.csv"], 1)


def test_a_growing_file_is_left_whatever_its_date(harbor):
    folder = watching(harbor, settle_seconds=5)
    with freeze_time("2020-07-01") as clock:
        for text in (HEADER, HEADER + CUT[:20], HEADER + CUT):
            drop("cut.csv", text)
            os.utime(DROP / "cut.csv", (0, 0))
            folder.poll()
            clock.tick(4)
            folder.poll()
            clock.tick(4)
            assert names() == ["cut.csv"]
        folder.poll()
    assert (names("done"), cuts(harbor)) == (["cut.csv"], 1)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says whether a file is open")
def test_a_file_is_left_while_its_writer_pauses(harbor):
    folder = watching(harbor)
    with (DROP / "cut.csv").open("w") as file:
        print(HEADER, end="", file=file, flush=True)
        folder.poll()
        assert names() == ["cut.csv"]
        assert folder.caught_up.is_set()
        file.write(CUT)
    folder.poll()
    assert cuts(harbor) == 1


def test_partial_hidden_and_empty_files_are_left(harbor):
    folder = watching(harbor)
    left = [".cut.csv", "cut.csv.PART", "cut.csv.crdownload", "cut.tmp", "empty.csv", "~$cut.xlsx"]
    for name in left:
        drop(name, "" if name == "empty.csv" else HEADER + CUT)
    folder.poll()
    assert (names(), cuts(harbor)) == (left, 0)


def test_bad_files_go_aside_with_reports_while_the_others_go_on(harbor):
    folder = watching(harbor)
    drop("a.csv", HEADER + CUT + BAD * 60)
    (DROP / "b.csv.gz").write_bytes(gzip.compress(HARBOR.read_bytes())[:-40])
    drop("c" * 251 + ".csv", "Dear all,\nnothing today.\n")
    drop("d.csv", HEADER + CUT.replace("07-01", "07-02"))
    folder.poll()
    report = (DROP / "rejected/a.csv.report.txt").read_text()
    assert "a.csv, line 62: field 'effective' is '2020-07-32'" in report
    assert (len(names("rejected")), names("done"), cuts(harbor)) == (6, ["d.csv"], 1)
    assert (folder.tracker.status.rejected, folder.tracker.status.error) == (3, None)


def test_files_of_one_name_are_all_kept(harbor):
    folder = watching(harbor)
    texts = [HEADER + CUT, HEADER + BAD, HEADER + CUT * 2, HEADER + BAD * 2]
    with freeze_time("2020-07-01"):
        for text in texts:
            drop("daily.csv", text)
            folder.poll()
    assert names("done") == ["daily-2.csv", "daily.csv"]
    assert sorted(path.read_text() for path in DROP.rglob("*.csv")) == sorted(texts)


def test_a_file_replaced_while_it_is_read_is_not_lost(harbor, monkeypatch):
    folder, ingest = watching(harbor), harbor.ingest

    def overtaken(*sources, **options):
        drop("daily.csv", HEADER + CUT.replace("07-01", "07-02"))
        return ingest(*sources, **options)

    drop("daily.csv")
    with monkeypatch.context() as patch:
        patch.setattr(harbor, "ingest", overtaken)
        folder.poll()
    folder.poll()
    assert (len(names("done")), cuts(harbor)) == (2, 2)


def test_a_crash_after_the_commit_adds_nothing_twice(harbor, monkeypatch):
    folder = watching(harbor)
    drop("cut.csv")
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(drop_folder, "_free_place", lambda *_: sys.exit())
        folder.poll()
    assert (names("working"), cuts(harbor)) == (["cut.csv"], 1)
    watching(harbor).poll()
    assert (names("working"), names("done"), cuts(harbor)) == ([], ["cut.csv"], 1)


def test_an_outage_is_not_the_fault_of_the_file(harbor, monkeypatch):
    monkeypatch.setattr("fallenangel.store.backends.sqlite.LOCK_TIMEOUT", 0)
    folder = watching(harbor)
    drop("cut.csv")
    with closing(sqlite3.connect("fallenangel.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        folder.poll()
    assert "held by another writer" in folder.tracker.status.error
    folder.poll()
    assert (names("rejected"), cuts(harbor), folder.tracker.status.error) == ([], 1, None)


def test_nor_is_a_server_that_dies_while_a_snapshot_is_compared_with_the_log(postgres, monkeypatch):
    day_in = drop_folder._day_in
    with Database(postgres.new_url()) as database:
        database.ingest(HARBOR)
        folder = watching(database, snapshot=True)
        shutil.copy(ROOT / "examples/master.csv", DROP / "2021-12-31.csv")
        try:
            with monkeypatch.context() as patch:
                patch.setattr(drop_folder, "_day_in", lambda name: postgres.crash() or day_in(name))
                folder.poll()
        finally:
            postgres.start()
        assert (names("rejected"), folder.tracker.status.failures) == ([], 1)
        folder.poll()
    assert (names("done"), folder.tracker.status.error) == (["2021-12-31.csv"], None)


def test_nor_is_a_broken_mapping(harbor):
    mapping = Path(shutil.copy(ROOT / "examples/custodian.toml", "."))
    folder = watching(harbor, mapping=mapping)
    shutil.copy(ROOT / "examples/custodian.csv", DROP)
    mapping.rename("away")
    folder.poll()
    assert "Cannot read the mapping" in folder.tracker.status.error
    Path("away").rename(mapping)
    folder.poll()
    assert names("done") == ["custodian.csv"]


def test_files_wait_while_another_process_is_at_them(harbor):
    folder = watching(harbor)
    drop("cut.csv")
    with Database() as other, log_of(other).store().database.sole("feeds"):
        folder.poll()
    assert names() == ["cut.csv"]
    assert not folder.caught_up.is_set()


@pytest.mark.parametrize(("order", "day"), [("dmy", "2020-08-09"), ("mdy", "2020-09-08")])
def test_each_folder_has_its_own_way_of_reading(harbor, order, day):
    folder = watching(harbor, date_order=order, skip_bad=True)
    drop("cut.csv", HEADER + CUT.replace("2020-07-01", "09/08/2020") + CUT.replace("2020-07-01", "soon"))
    folder.poll()
    assert str(harbor.log()[-1].effective) == day
    assert names("rejected") == ["cut.csv.rejects.jsonl"]


def test_a_snapshot_is_dated_by_its_name(harbor):
    folder = watching(harbor, snapshot=True)
    for name in ("master.csv", "master_20211231.csv"):
        shutil.copy(ROOT / "examples/master.csv", DROP / name)
    folder.poll()
    assert "expected its day in its name" in (DROP / "rejected/master.csv.report.txt").read_text()
    assert "2021-12-31" in {str(row.effective) for row in harbor.log()}


def test_settings_that_cannot_work_are_refused(harbor):
    with pytest.raises(ValidationError, match="a power of ten"):
        FeedSettings(folder=DROP, units=7)
    with pytest.raises(FallenAngelError, match="holds the database"):
        watching(harbor, folder=".")
