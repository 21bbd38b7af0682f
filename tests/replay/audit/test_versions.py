import getpass
import json
import shutil
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import pytest

from fallenangel import Database, FallenAngelError
from fallenangel.replay.audit.publications import publications
from fallenangel.store.log import Store
from fallenangel.store.reading import publications as reading
from fallenangel.store.writing import publications as stored
from support.commands import run
from support.paths import ROOT
from support.stories import records

JUNE = ("iboxx-usd", "2020-06")


@pytest.fixture
def thrice(harbor):
    """June loses QUARRY-29, and then gains NEW-1."""
    harbor.publish(*JUNE)
    harbor.ingest(records("2020-05-05 amount_changed QUARRY-29 amount=1m reason=buyback id=buyback"))
    harbor.publish(*JUNE, actor="ann")
    harbor.ingest(records("2020-03-10 fell NEW-1\n2020-05-29 priced NEW-1 bid=90"))
    harbor.publish(*JUNE, reason="A bond was missing")
    return harbor


def forge(**changes):
    with Store("fallenangel.db") as store:
        [true] = publications(store, store.head().seq)
        stored.add(store.database, replace(true, id=None, **changes))


def test_every_version_is_listed_with_why_it_was_replaced(thrice):
    thrice.publish("iboxx-usd", "2020-05")
    thrice.publish("ftse-tw", "2020-06")
    rows, me = thrice.publications("iboxx-usd"), getpass.getuser()
    assert [(row.version, row.members, row.actor, row.status, row.replaced_because) for row in rows[1:]] == [
        (1, 2, me, "replaced", "lost QUARRY-29; 1 reweighted"),
        (2, 1, "ann", "replaced", "A bond was missing"),
        (3, 2, me, "in force", None),
    ]
    assert (rows[0].month, rows[0].version, rows[0].status) == ("2020-05", 1, "in force")
    [then] = thrice.publications("iboxx-usd", known_at=rows[1].seq)
    assert then.status == "in force"


def test_a_printed_list_and_an_exported_one_hash_to_the_digest(thrice):
    digests = [row.digest for row in thrice.publications("iboxx-usd")]
    printed = run("published", "iboxx-usd", "--as-of", "2020-06", "--version", "1", "--format", "csv").out
    assert sha256(f"iboxx-usd,2020-06\n{printed}".encode()).hexdigest() == digests[0]
    run("export", "log.jsonl")
    lines = [json.loads(line) for line in Path("log.jsonl").read_text(encoding="utf-8").splitlines()]
    lists = [json.loads(line["payload"])["list"] for line in lines if line.get("file") == "publish"]
    assert [sha256(text.encode()).hexdigest() for text in lists] == digests


def test_restatements_say_what_became_of_earlier_versions(thrice):
    rows = thrice.restatements("iboxx-usd")
    count, first, second = rows.notes
    assert not rows
    assert "1 replaced an earlier version" in count
    assert first.endswith("by ann. Version 2: lost QUARRY-29; 1 reweighted.")
    assert second.endswith("(A bond was missing). Version 3: gained NEW-1; 1 reweighted.")


def test_any_two_versions_are_compared_with_causes(thrice):
    def moves(**span):
        return {row.bond: row for row in thrice.restatements("iboxx-usd", **span) if row.change != "reweighted"}

    assert [(row.change, row.cause) for row in moves(to_version=2).values()] == [("removed", ("buyback",))]
    assert list(moves(to_version=3)) == ["NEW-1"]
    assert list(moves(from_version=1, to_version=3)) == ["NEW-1", "QUARRY-29"]
    assert moves(from_version=1) == moves(from_version=1, to_version=3)


@pytest.mark.parametrize(
    ("span", "error"),
    [
        ({"from_version": 4}, "the highest is 3"),
        ({"from_version": 0}, "not a version"),
        ({"from_version": 3, "to_version": 2}, "does not come after"),
        ({"to_version": 1}, "does not come after"),
        ({"to_version": 2, "rules": "current"}, "leave out rules"),
        ({"to_version": 2, "as_of": "2020-07"}, "nothing was published"),
    ],
)
def test_a_comparison_that_cannot_be_made_is_refused(thrice, span, error):
    with pytest.raises(FallenAngelError, match=error):
        thrice.restatements("iboxx-usd", **span)


@pytest.mark.parametrize(
    ("changes", "fault"), [({"list": "iboxx-usd,2020-06\n"}, "its list hashes to"), ({"members": 9}, "counts 9")]
)
def test_verify_checks_the_stored_list(harbor, changes, fault):
    harbor.publish(*JUNE)
    forge(rules="current", **changes)
    assert fault in run("verify").out


def test_a_list_without_its_digest_is_never_shown(harbor):
    harbor.publish(*JUNE)
    forge(rules="current", list="iboxx-usd,2020-06\n")
    with pytest.raises(FallenAngelError, match="does not hash"):
        harbor.published(*JUNE)
    rows = harbor.publications("iboxx-usd")
    assert rows[0].replaced_because == "the lists cannot be compared"
    assert "does not hash" in rows.warnings[0]


@pytest.mark.parametrize("start", [100, 32_768])
def test_reading_a_publication_leaves_out_only_its_list(harbor, start):
    harbor.publish(*JUNE, reason='odd ,"list": text')
    forge(rules="current", rulebook="#" * start, reason='odd ,"list": text')
    with Store("fallenangel.db") as store, store.database.reading() as connection:
        found = [record.published for record in reading.publication_records(connection, 99)]
        wholes = [reading.whole(connection, each) for each in found]
    assert wholes[0].list
    assert found == [replace(each, list=None) for each in wholes]


def test_a_publication_of_format_1_gets_its_list_by_replay(tmp_path):
    with Database(shutil.copy(ROOT / "tests/fixtures/format-1.db", tmp_path)) as database:
        [row] = rows = database.publications("bloomberg-us")
        members = database.published("bloomberg-us", row.month)
        assert (row.list, row.actor, row.members) == ("replayed", None, len(members))
        assert [each.bond for each in members] == [
            each.bond for each in database.profile("bloomberg-us", row.month, known_at=row.position)
        ]
        assert "replay" in rows.notes[-1]
        assert "replay" in members.notes[-1]
        restated = database.restatements("bloomberg-us")
        database.publish("bloomberg-us", row.month)
        assert restated
        assert database.restatements("bloomberg-us", to_version=2) == restated


def test_the_log_shows_a_publication_in_one_short_line(harbor):
    [row] = harbor.publish(*JUNE, actor="ann")
    [_, _, line] = run("log", "--last", "1").out.splitlines()
    assert line.endswith(f"index=iboxx-usd month=2020-06 members=2 actor=ann digest={row.digest[:12]}")
    [record] = harbor.log(last=1)
    assert "rulebook" in record.details
    assert "list" not in record.details
