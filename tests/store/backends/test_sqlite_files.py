"""What is peculiar to SQLite: files that are missing, foreign, damaged or locked."""

import os
import sqlite3
from contextlib import closing

import pytest

from fallenangel.events.errors import FallenAngelError, NotFoundError
from fallenangel.store.backends import sqlite
from fallenangel.store.log import Store
from support.store.log_entries import head, ingest, issued, rated, ratings


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.db"


@pytest.fixture
def log(path):
    """A closed log of two records."""
    with Store(path, create=True) as store:
        ingest(store, issued(), rated("Ba1"))
    return path


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def test_a_query_creates_no_file(path):
    with pytest.raises(NotFoundError):
        Store(path)
    assert contents(path.parent) == {}


def test_an_empty_file_becomes_a_log_only_when_asked(path):
    path.touch()
    with pytest.raises(NotFoundError):
        Store(path)
    assert contents(path.parent) == {"log.db": b""}
    with Store(path, create=True) as store:
        assert ingest(store, issued()).added == 1


@pytest.mark.parametrize("create", [False, True])
@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda path: path.write_text("type,effective,bond\n" * 50), id="a CSV file"),
        pytest.param(lambda path: path.write_text("x"), id="one byte"),
        pytest.param(lambda path: run_sql(path, "CREATE TABLE records (title)"), id="another program's database"),
    ],
)
def test_a_file_that_is_not_ours_is_refused_and_left_alone(path, make, create):
    make(path)
    before = contents(path.parent)
    with pytest.raises(FallenAngelError, match=r"log\.db is not a fallenangel database"):
        Store(path, create=create)
    assert contents(path.parent) == before


@pytest.mark.parametrize(("name", "cause"), [(".", "is a folder"), ("missing/log.db", "its folder does not exist")])
def test_a_place_that_cannot_hold_a_log_is_named(tmp_path, name, cause):
    with pytest.raises(FallenAngelError, match=cause):
        Store(tmp_path / name, create=True)


@pytest.mark.parametrize("name", ["a b?mode=ro#%41.db", "債券.db", ":memory:"])
def test_any_name_is_the_name_of_a_file(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Store(name, create=True).close()
    assert list(contents(tmp_path)) == [name]


def test_a_file_cut_short_is_called_damaged(log):
    log.write_bytes(log.read_bytes()[:10_000])
    with pytest.raises(FallenAngelError, match="is damaged"), Store(log) as store:
        store.events(head(store))


def test_a_record_that_cannot_be_read_is_named(log):
    run_sql(log, "DROP TRIGGER records_refuse_update; UPDATE records SET payload = x'7b00' WHERE seq = 2")
    with pytest.raises(FallenAngelError, match="record 2 cannot be read"), Store(log) as store:
        store.events(2)


def test_a_read_only_log_answers_and_is_not_written_to(log, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # Permissions would not stop a test that runs as root.
    before = contents(log.parent)
    with Store(log) as store:
        store.cache.put("k", 2, b"blob")
        assert ratings(store) == ["Ba1"]
        with pytest.raises(FallenAngelError, match="is read-only"):
            ingest(store, rated("B1"))
    assert contents(log.parent) == before


def test_another_writer_holds_up_neither_questions_nor_the_cache(log, monkeypatch):
    monkeypatch.setattr(sqlite, "LOCK_TIMEOUT", 0)
    with closing(sqlite3.connect(log)) as other:
        other.execute("BEGIN IMMEDIATE")
        with Store(log) as store:
            store.cache.put("k", 2, b"blob")
            assert (ratings(store), store.cache.get("k")) == (["Ba1"], None)
            with pytest.raises(FallenAngelError, match="held by another writer"):
                ingest(store, rated("B1"))
            other.rollback()
            assert ingest(store, rated("B1")).added == 1
