"""A file shared between its owner and a user who may only read it, and a copy that has lost its journal mode."""

import os
import sqlite3
from contextlib import closing
from itertools import count
from unittest.mock import patch

import pytest

from fallenangel import Database, FallenAngelError
from fallenangel.store.log import Store
from support.commands import HARBOR
from support.store.archives import ask
from support.store.log_entries import ingest, issued


@pytest.fixture
def db(tmp_path):
    ask(tmp_path / "log.db", "ingest", HARBOR)
    return tmp_path / "log.db"


@pytest.fixture
def owner_ingests(db, monkeypatch):
    """Everyone else is read-only. Permissions would not stop a test that runs as root."""
    numbers = count()

    def write():
        with patch.object(os, "access", lambda *_: True), Store(db) as store:
            ingest(store, *(issued(f"N{next(numbers)}") for _ in range(100)))

    monkeypatch.setattr(os, "access", lambda *_: False)
    return write


def overtake_the_integrity_check(monkeypatch, write, times):
    """The owner writes after the reader has opened the file and before it reads the pages."""
    left, connect = iter(range(times)), sqlite3.connect

    def traced(*args, **options):
        connection = connect(*args, **options)
        connection.set_trace_callback(lambda sql: "integrity_check" in sql and next(left, None) is not None and write())
        return connection

    monkeypatch.setattr(sqlite3, "connect", traced)


def test_verify_starts_again_if_the_owner_writes_under_it(db, owner_ingests, monkeypatch):
    overtake_the_integrity_check(monkeypatch, owner_ingests, times=1)
    assert Database(db).verify().position == 113


def test_verify_says_that_the_file_changed_if_it_keeps_changing(db, owner_ingests, monkeypatch):
    overtake_the_integrity_check(monkeypatch, owner_ingests, times=9)
    with pytest.raises(FallenAngelError, match="changed while it was being read"):
        Database(db).verify()


def test_no_answer_is_given_from_a_file_that_changed_under_it(db, owner_ingests):
    with Store(db) as store:
        with pytest.raises(FallenAngelError, match="changed while"), store.database.reading():
            owner_ingests()
        assert store.head().seq == 113


def test_a_reader_that_holds_a_lock_is_not_disturbed(db, owner_ingests):
    with closing(sqlite3.connect(db)) as owner, Store(db) as store:
        owner.execute("SELECT * FROM files").fetchall()
        with store.database.reading():
            owner_ingests()
            owner.execute("PRAGMA wal_checkpoint").fetchall()
        assert store.head().seq == 113


@pytest.fixture
def copy(db):
    with closing(sqlite3.connect(db)) as connection:
        connection.execute("VACUUM INTO ?", (str(db.with_name("copy.db")),))
    return db.with_name("copy.db")


def journal_mode(db):
    with closing(sqlite3.connect(db)) as connection:
        return connection.execute("PRAGMA journal_mode").fetchone()[0]


@pytest.mark.parametrize("command", [("log",), ("ingest", HARBOR)])
def test_a_vacuumed_copy_returns_to_wal(copy, command):
    assert journal_mode(copy) == "delete"
    ask(copy, *command)
    assert journal_mode(copy) == "wal"


def test_a_copy_that_is_in_use_answers_and_returns_to_wal_at_the_next_write(copy):
    with closing(sqlite3.connect(copy)) as other:
        other.executescript("BEGIN; SELECT * FROM records")
        with Store(copy) as store:
            assert store.head().seq == 13
            other.rollback()
            ingest(store, issued())
    assert journal_mode(copy) == "wal"


def test_verify_leaves_a_copy_as_it_found_it(copy):
    before = copy.read_bytes()
    ask(copy, "verify")
    assert copy.read_bytes() == before
