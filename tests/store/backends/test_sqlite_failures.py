"""Real processes that are killed, run out of disk, crowd one log, or may not write to it."""

import json
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import pytest

from fallenangel import Database
from support.commands import HARBOR, run
from support.store.archives import EXPORT, answers, ask, contents, old_database, verified_head

resource = pytest.importorskip("resource")

PROCESSES = multiprocessing.get_context("forkserver")
# Imported once for all the children, which then start at once.
PROCESSES.set_forkserver_preload(
    [
        "pytest",
        "fallenangel.app.cli.program",
        "fallenangel.events.feeds.reading",
        "fallenangel.store.writing.prices.ingest",
    ]
)
RECORDS = 2000
NOBODY = 65534


def apart(function, *args):
    with ProcessPoolExecutor(1, PROCESSES) as pool:
        return pool.submit(function, *args).result(120)


def issue(bond):
    terms = {"amount": 500_000_000, "coupon": 5, "maturity": "2030-01-15"}
    return {"type": "issued", "effective": "2020-01-15", "bond": bond, "ticker": bond, **terms}


@pytest.fixture
def feed(tmp_path):
    bonds = [f"N{number}" for number in range(RECORDS // 2)]
    prices = [{"type": "priced", "effective": "2020-01-31", "bond": bond, "bid": 99} for bond in bonds]
    path = tmp_path / "feed.jsonl"
    path.write_text("".join(f"{json.dumps(record)}\n" for record in [*map(issue, bonds), *prices]))
    return path


@pytest.fixture
def new_log(tmp_path):
    def make(name):
        db = tmp_path / f"{name}.db"
        ask(db, "ingest", HARBOR)
        return db, ask(db, "export", tmp_path / "kept.jsonl")[0]["head"]

    return make


def went_in(db, head, feed):
    """Whether the log has the feed. It must be sound, keep what it had, and hold all of the feed or none."""
    ask(db, "verify", "--head", head)
    added = int(ask(db, "ingest", feed)[0]["added"])
    assert added in (0, RECORDS)
    return added == 0


def ingest_and_tell(db, feed, pipe):
    with Database(db) as database:
        database.ingest(feed, progress=lambda stage, *_: stage == "Storing" and pipe.send("storing"))
    pipe.send("done")


def start_storing(db, feed):
    ours, theirs = PROCESSES.Pipe()
    child = PROCESSES.Process(target=ingest_and_tell, args=(db, feed, theirs))
    child.start()
    theirs.close()
    assert ours.recv() == "storing"
    return child, ours


def test_an_ingest_killed_at_any_moment_is_in_whole_or_not_at_all(new_log, feed):
    db, head = new_log("spared")
    child, pipe = start_storing(db, feed)
    began = time.monotonic()
    assert pipe.recv() == "done"
    usual = time.monotonic() - began
    child.join()
    assert went_in(db, head, feed)

    for seed in range(4):
        db, head = new_log(seed)
        child, pipe = start_storing(db, feed)
        time.sleep(Random(seed).uniform(0, usual))
        child.kill()
        child.join()
        went_in(db, head, feed)


def test_an_ingest_killed_as_it_commits_is_in_whole_or_not_at_all(new_log, feed):
    db, head = new_log("log")
    child, pipe = start_storing(db, feed)
    journal = Path(f"{db}-wal")
    while not pipe.poll():
        try:
            if journal.stat().st_size:
                break
        except FileNotFoundError:
            continue
    child.kill()
    child.join()
    went_in(db, head, feed)


def run_with_room(size, *args):
    """No file may grow past this size: to the program, a disk that fills up."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    return run(*args)


@pytest.mark.parametrize(("room", "fits"), [(0, False), (40_000, False), (200_000, False), (5_000_000, True)])
def test_an_ingest_that_fills_the_disk_says_so_and_loses_nothing(new_log, feed, room, fits):
    db, head = new_log("log")
    status, _, err = apart(run_with_room, room, "ingest", feed, "--db", db)
    assert (status, "disk may be full" in err) == ((0, False) if fits else (1, True)), err
    assert went_in(db, head, feed) == fits


def test_an_export_that_fills_the_disk_leaves_the_earlier_one(new_log, feed, tmp_path):
    db, _ = new_log("log")
    ask(db, "ingest", feed)
    before = contents(tmp_path)
    status, _, err = apart(run_with_room, 100_000, "export", tmp_path / "kept.jsonl", "--db", db)
    assert (status, "Cannot write" in err) == (1, True)
    assert contents(tmp_path) == before


ROUNDS, BONDS_A_FILE, WRITERS = 10, 5, "WXYZ"


def write_files(db, writer):
    for turn in range(ROUNDS):
        with Database(db) as database:
            database.ingest([issue(f"{writer}-{turn}-{number}") for number in range(BONDS_A_FILE)])


def read_while_it_grows(db, size):
    """Every look must find whole files, and no gap. A profile is asked for too, since that writes to the cache."""
    seqs, deadline = [], time.monotonic() + 60
    while len(seqs) < size and time.monotonic() < deadline:
        with Database(db) as database:
            seqs = [record.seq for record in database.log()]
            database.profile("bloomberg-us", "2020-04")
        assert seqs == list(range(1, len(seqs) + 1))
        assert len(seqs) % BONDS_A_FILE == 0
        time.sleep(0.05)
    return len(seqs)


def test_four_writers_and_four_readers_share_a_log(tmp_path):
    db, size = tmp_path / "log.db", len(WRITERS) * ROUNDS * BONDS_A_FILE
    with ProcessPoolExecutor(8, PROCESSES) as pool:
        writers = [pool.submit(write_files, db, writer) for writer in WRITERS]  # They race to create it, too.
        while run("log", "--db", db).status and not all(writer.done() for writer in writers):
            time.sleep(0.01)
        readers = [pool.submit(read_while_it_grows, db, size) for _ in range(4)]
        for writer in writers:
            writer.result()
        assert [reader.result() for reader in readers] == [size] * 4
    assert len({row["bond"] for row in ask(db, "log")}) == verified_head(db)[0] == size


def ask_and_publish(db):
    return answers(db), run("publish", "bloomberg-us", "--as-of", "2020-05", "--db", db)


def use_without_rights(db, spare):
    ask_and_publish(spare)  # Everything is imported while it can still be read.
    if os.getuid() == 0:  # Permissions do not bind root.
        os.setuid(NOBODY)
    return ask_and_publish(db)


@pytest.mark.parametrize(
    ("file_mode", "folder_mode"), [(0o444, 0o777), (0o666, 0o555), (0o444, 0o555)], ids=["file", "folder", "both"]
)
def test_a_log_that_may_not_be_written_to_answers_and_is_left_as_it_was(tmp_path, file_mode, folder_mode):
    spare = old_database(tmp_path)
    expected = answers(spare)
    with TemporaryDirectory() as name:  # Unlike tmp_path, another user can reach it.
        folder = Path(name)
        db = folder / "log.db"
        ask(db, "restore", EXPORT)
        db.chmod(file_mode)
        folder.chmod(folder_mode)
        before = contents(folder)
        found, refused = apart(use_without_rights, db, spare)
        assert found == expected
        assert (refused.status, "is read-only" in refused.err) == (1, True), refused.err
        assert contents(folder) == before
