"""The committed log of format 1, and the questions that any copy of it must answer alike."""

import shutil

from support.commands import run

from ..paths import FIXTURES

EXPORT = FIXTURES / "format-1.jsonl"


def old_database(folder):
    """A copy, since opening a database may migrate it or fill its cache."""
    return shutil.copyfile(FIXTURES / "format-1.db", folder / "old.db")


def ask(db, *question):
    return run(*question, "--db", db, "--format", "csv").rows


def verified_head(db):
    """The last seq and its hash, from a `verify` that passes."""
    head = next(row for row in ask(db, "verify") if row["check"] == "head")
    return int(head["seq"]), head["hash"]


def members(db, *options):
    return sorted(row["bond"] for row in ask(db, "profile", "bloomberg-us", "--as-of", "2020-04", *options))


def answers(db):
    history = ask(db, "history", "bloomberg-us", "--from", "2020-04", "--to", "2020-05")
    return verified_head(db), history, ask(db, "log"), ask(db, "restatements", "bloomberg-us")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}
