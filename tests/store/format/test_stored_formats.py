"""What an earlier release stored still opens, with its hashes whole. What a later one stored is refused."""

import json
import shutil
import sqlite3
from contextlib import closing
from hashlib import sha256

import pytest

from fallenangel.events.models import MODELS
from fallenangel.events.records import encoding, upcasting
from fallenangel.store.format import migrations
from support.commands import HARBOR, run
from support.paths import FIXTURES
from support.store.archives import EXPORT, answers, ask, contents, members, old_database, verified_head
from support.store.tampering import rechain, tamper


@pytest.fixture
def db(tmp_path):
    return old_database(tmp_path)


@pytest.fixture
def restored(tmp_path):
    ask(tmp_path / "restored.db", "restore", EXPORT)
    return tmp_path / "restored.db"


def select(db, query):
    with closing(sqlite3.connect(db)) as connection:
        return [value for (value,) in connection.execute(query)]


def version(db):
    return select(db, "SELECT version FROM fallenangel_format")


def next_format(monkeypatch, *statements):
    """Makes this a later release, with one step for each statement."""
    steps = [lambda connection, sql=sql: connection.exec_driver_sql(sql) for sql in statements]
    monkeypatch.setattr(migrations, "STEPS", (*migrations.STEPS, *steps))


@pytest.mark.parametrize("source", ["db", "restored"])
def test_format_1_opens_and_answers_as_it_did(source, request):
    db = request.getfixturevalue(source)
    trailer = json.loads(EXPORT.read_bytes().splitlines()[-1])
    assert verified_head(db) == (trailer["records"], trailer["head"])
    assert {row["type"] for row in ask(db, "log")} <= set(MODELS)
    assert members(db, "--known-at", "2020-04-01T00:00:00Z") == ["A-30", "B-30"]
    profile = ask(db, "profile", "bloomberg-us", "--as-of", "2020-04")
    assert {row["bond"]: (float(row["amount"]), float(row["price"])) for row in profile} == {
        "A-30": (700e6, 91.5),
        "C-30": (600e6, 99),
    }
    restated = {row["bond"]: row["change"] for row in ask(db, "restatements", "bloomberg-us")}
    assert restated == {"B-30": "removed", "C-30": "added"}
    ask(db, "ingest", HARBOR)
    assert verified_head(db)[0] > trailer["records"]


@pytest.mark.parametrize("suffix", [".db", ".jsonl"])
def test_format_2_opens_and_answers_as_it_did(suffix, tmp_path):
    db, export = tmp_path / "log.db", FIXTURES / "format-2.jsonl"
    if suffix == ".db":
        shutil.copyfile(export.with_suffix(suffix), db)
    else:
        ask(db, "restore", export)
    trailer = json.loads(export.read_bytes().splitlines()[-1])
    assert verified_head(db) == (trailer["records"], trailer["head"])
    checks = {row["check"]: row["detail"] for row in ask(db, "verify")}
    assert checks["publications"] == "2 replayed."
    assert checks["signatures"].startswith("Signed records: 2,")
    assert members(db, "--known-at", "2020-04-01T00:00:00Z") == ["A-30", "B-30"]
    assert members(db) == ["A-30", "C-30"]  # From the cached answer, across an alias and a release of inflation.
    restated = {row["bond"]: row["change"] for row in ask(db, "restatements", "bloomberg-us")}
    assert restated == {"B-30": "removed", "C-30": "added"}
    assert [(row["actor"], row["status"]) for row in ask(db, "batches")][2] == ("bob", "undone")
    ask(db, "ingest", HARBOR)
    assert verified_head(db)[0] > trailer["records"]


def test_the_files_of_each_format_are_never_made_again():
    files = {file.name: sha256(file.read_bytes()).hexdigest()[:16] for file in FIXTURES.glob("format-*")}
    assert files == {
        "format-1.db": "e856eeb17be179ba",
        "format-1.jsonl": "f3858abea7210937",
        "format-2.db": "7db590860bd8d66f",
        "format-2.jsonl": "ae1d32d0c2de13fe",
    }


def test_the_latest_format_holds_every_type_of_event(tmp_path):
    """An older release would pass over a type that it does not know, so a new type needs a new format."""
    ask(tmp_path / "latest.db", "restore", EXPORT.with_name(f"format-{migrations.latest_format()}.jsonl"))
    assert {row["type"] for row in ask(tmp_path / "latest.db", "log")} == set(MODELS)


def test_a_migration_runs_once_empties_the_cache_and_changes_no_answer(db, monkeypatch):
    before, [was] = answers(db), version(db)
    assert select(db, "SELECT key FROM cache")
    next_format(monkeypatch, "CREATE TABLE steps AS SELECT 'first' AS name", "INSERT INTO steps VALUES ('second')")
    ask(db, "log")
    assert (version(db), select(db, "SELECT key FROM cache")) == ([was + 2], [])
    ask(db, "log")
    assert select(db, "SELECT name FROM steps") == ["first", "second"]
    next_format(monkeypatch, "DROP TABLE steps")
    assert answers(db) == before
    assert version(db) == [was + 3]


def test_a_migration_that_fails_changes_nothing(db, monkeypatch):
    before, was = answers(db), version(db)
    with monkeypatch.context() as later:
        next_format(later, "CREATE TABLE steps (name)", "UPDATE records SET line = 0")
        assert "the log is append-only" in run("log", "--db", db).err
    assert select(db, "SELECT name FROM sqlite_master WHERE name = 'steps'") == []
    assert (answers(db), version(db)) == (before, was)


def test_a_read_only_database_of_format_1_answers_and_is_left_alone(db, restored, monkeypatch):
    expected, before = answers(restored), db.read_bytes()
    monkeypatch.setattr("os.access", lambda path, _: not str(path).startswith(str(db.parent)))
    assert answers(db) == expected
    assert "is read-only" in run("ingest", HARBOR, "--db", db).err
    assert db.read_bytes() == before


@pytest.mark.parametrize("command", [["log"], ["verify"], ["ingest", HARBOR], ["restore", EXPORT]])
def test_a_newer_database_is_refused_and_left_alone(db, command):
    tamper(db, "UPDATE fallenangel_format SET version = 99;")
    before = contents(db.parent)
    status, _, err = run(*command, "--db", db)
    assert status == 1
    assert "is in format 99" in err
    assert "Upgrade fallenangel" in err
    assert contents(db.parent) == before


@pytest.fixture
def upcast_grades(monkeypatch):
    """Makes this a later release, which says `rating` where an earlier one said `grade`."""

    def rename(record):
        return {"rating" if name == "grade" else name: value for name, value in record.items()}

    monkeypatch.setitem(upcasting.STEPS, "rating_changed", (rename,))
    encoding.decoder.cache_clear()
    yield
    encoding.decoder.cache_clear()


@pytest.mark.usefixtures("upcast_grades")
def test_old_records_are_upcast_as_they_are_read_and_keep_their_hashes(tmp_path):
    db, copy, export = tmp_path / "log.db", tmp_path / "copy.db", tmp_path / "log.jsonl"
    ask(db, "ingest", HARBOR)
    expected = members(db)
    assert expected
    old_words = """CAST(replace(CAST(payload AS TEXT), '"rating":', '"grade":') AS BLOB)"""
    tamper(db, f"UPDATE records SET payload = {old_words} WHERE type = 'rating_changed'; DELETE FROM cache;")
    rechain(db)
    head = select(db, "SELECT lower(hex(hash)) FROM records ORDER BY seq")[-1]

    assert members(db) == expected
    assert ask(db, "ingest", HARBOR)[0]["added"] == "0"
    ask(db, "export", export)
    ask(copy, "restore", export)
    assert "grade" in export.read_text(encoding="utf-8")
    assert (verified_head(db)[1], verified_head(copy)[1], members(copy)) == (head, head, expected)
