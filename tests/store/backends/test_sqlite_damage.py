"""A damaged file is called so by every command: never a traceback, and never a pass."""

import sqlite3
from contextlib import closing

import pytest

from fallenangel import Database
from fallenangel.store.backends import sqlite_damage
from support.commands import HARBOR, run
from support.store.archives import ask, verified_head

PAGE = 4096
COMMANDS = (
    ("verify",),
    ("log",),
    ("profile", "bloomberg-us", "--as-of", "2020-04"),
    ("publish", "bloomberg-us", "--as-of", "2020-04"),
    ("ingest", HARBOR),
)


@pytest.fixture
def db(tmp_path):
    ask(tmp_path / "log.db", "ingest", HARBOR)
    return tmp_path / "log.db"


def sql(db, statement):
    with closing(sqlite3.connect(db, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def assert_called_damaged(db, commands=COMMANDS):
    for command in commands:
        status, _, err = run(*command, "--db", db)
        assert (status, "is damaged" in err) == (1, True), (command, err)


@pytest.mark.parametrize("size", [-1, -1000, -PAGE + 1, -PAGE, -PAGE - 1000, 1, 15, 50, 100, 1000, PAGE, PAGE + 1])
def test_a_file_cut_anywhere_is_refused_and_left_alone(db, size):
    cut = db.read_bytes()[:size]
    db.write_bytes(cut)
    assert_called_damaged(db, [*COMMANDS, ("export", db.with_name("log.jsonl"))])
    assert db.read_bytes() == cut


@pytest.mark.parametrize("filler", [b"\0", b"\xff"])
@pytest.mark.parametrize("table", ["sqlite_master", "files", "records", "records_by_type", "mentions"])
def test_a_page_that_is_partly_overwritten_is_found(db, table, filler):
    [(page,)] = sql(db, f"SELECT rootpage FROM sqlite_master WHERE name = '{table}'") or [(1,)]
    with db.open("r+b") as file:
        file.seek(page * PAGE - 1000)
        file.write(filler * 1000)
    assert_called_damaged(db)


def test_a_file_cut_while_its_journal_is_in_use_is_found(db):
    with closing(sqlite3.connect(db, isolation_level=None)) as other:
        other.execute("PRAGMA user_version = 1")
        with db.open("r+b") as file:
            file.truncate(db.stat().st_size - 1000)
        assert_called_damaged(db, COMMANDS[:2])


@pytest.mark.parametrize("change", ["hash = 7", "recorded_at = 'x'", "recorded_at = 9e18"])
def test_a_row_that_breaks_a_query_is_found_in_a_file_of_any_size(db, change, monkeypatch):
    monkeypatch.setattr(sqlite_damage, "_SMALL_BYTES", 0)
    sql(db, "DROP TRIGGER records_refuse_update")
    sql(db, f"UPDATE records SET {change}")
    assert_called_damaged(db)


def test_a_file_sent_again_is_not_blamed_for_a_record_that_has_rotted(db):
    db.write_bytes(db.read_bytes().replace(b'"2020-03', b'"2020-02'))
    assert_called_damaged(db, [("ingest", HARBOR)])


def test_an_error_on_a_sound_log_is_not_blamed_on_it(db):
    with pytest.raises(ZeroDivisionError), Database(db) as database:
        database.export(db.with_name("log.jsonl"), progress=lambda *_: 1 / 0)


def test_sound_records_can_be_exported_past_a_damaged_index(db):
    head = verified_head(db)
    [(page,)] = sql(db, "SELECT rootpage FROM sqlite_master WHERE name = 'records_by_type'")
    with db.open("r+b") as file:
        file.seek((page - 1) * PAGE)
        file.write(bytes(PAGE))
    assert ask(db, "export", db.with_name("log.jsonl"))[0]["head"] == head[1]
