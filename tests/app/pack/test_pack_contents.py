"""What `audit-pack` writes, and where it refuses to."""

import json
import shutil
import sqlite3
from contextlib import closing
from hashlib import sha256

import pytest

from support.commands import HARBOR, run, run_apart
from support.packs import audited_log, checked, do, files_of, key_pair, pack, table
from support.paths import ROOT


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pack")
    return audited_log(folder, key_pair(folder, "publisher")[0])


@pytest.fixture(scope="module")
def files(db):
    pack(db, db.with_name("pack.zip"))
    return files_of(db.with_name("pack.zip"))


def test_every_version_has_its_list_and_other_lists_are_marked(files):
    lists = table(files, "lists.csv")
    assert [(row["file"], row["status"], row["source"]) for row in lists] == [
        ("not-published/2020-05.csv", "never published", "replayed"),
        ("published/2020-06-v1.csv", "replaced", "stored"),
        ("published/2020-06-v2.csv", "in force", "stored"),
        ("not-published/2020-06.csv", "restated, not published", "replayed"),
        ("not-published/2020-07.csv", "never published", "replayed"),
    ]
    assert all(sha256(files[row["file"]]).hexdigest() == row["digest"] for row in lists)
    assert lists[1]["digest"] == "2e9511e31271e3e8078fc696f690dd0e4094ba9187d0b58b834abf4a8ec0963d"
    assert {row["rulebook"] for row in table(files, "assumptions.csv")} == {row["rulebook"] for row in lists}


def test_restatements_have_both_values_and_their_causes(files):
    rows = {(row["compared_with"], row["bond"]): row for row in table(files, "restatements.csv")}
    buyback, price = rows["version 2", "HARBOR-28"], rows["today", "HARBOR-28"]
    assert (buyback["amount_before"], buyback["amount_after"]) == ("750000000", "600000000")
    assert buyback["cause"] == "late-buyback"
    assert (price["version"], price["price_before"], price["price_after"]) == ("2", "90.25", "71.5")
    assert "vendor.csv" in price["explanation"]


def test_a_level_that_is_published_again_keeps_its_restatement(db, files, tmp_path):
    [today] = table(files, "level-restatements.csv")
    assert (today["compared_with"], today["material"]) == ("today", "true")
    assert "71.5" in today["explanation"]
    copy = tmp_path / "copy.db"
    do(db, "export", tmp_path / "log.jsonl")
    do(copy, "restore", tmp_path / "log.jsonl")
    do(copy, "publish-levels", "iboxx-usd", "--from", "2020-05-29", "--key", db.with_name("publisher.pem"))
    pack(copy, tmp_path / "pack.zip")
    later = files_of(tmp_path / "pack.zip")
    assert table(later, "level-restatements.csv") == [{**today, "compared_with": "version 2"}]
    levels = [float(row["total_return_level"]) for row in table(later, "levels.csv")]
    assert levels == [float(today["published_level"]), float(today["level"])]
    assert checked(tmp_path / "pack.zip")[0] == 0


def test_it_holds_the_cited_events_and_no_others(files):
    events = {row["id"]: row for row in table(files, "events.csv")}
    causes = [row["cause"] for row in table(files, "restatements.csv")]
    causes += [row["cause"] for row in table(files, "level-restatements.csv")]
    causes += [row["events"] for row in table(files, "changes.csv")]
    assert {name for cause in causes for name in cause.split("|")} <= events.keys()
    assert events["quarry-sp-2"]["cancelled"] == "true"
    everything = b"".join(files.values())
    assert b"63.8642" not in everything  # It is in the block of a cited price.
    assert b"mid-month" not in everything
    assert not any("data" in json.loads(line) for line in files["records.jsonl"].splitlines())


def test_the_export_is_the_one_that_export_writes(db, tmp_path):
    pack(db, tmp_path / "whole.zip", "--with-export")
    do(db, "export", tmp_path / "log.jsonl")
    assert files_of(tmp_path / "whole.zip")["export.jsonl"] == (tmp_path / "log.jsonl").read_bytes()


def test_users_text_stays_text(files):
    assert table(files, "lists.csv")[2]["reason"] == "'=<script>late</script>"
    assert b"<script" not in files["report.html"]
    assert b"=&lt;script&gt;late" in files["report.html"]


def test_a_digested_list_keeps_a_name_that_looks_like_a_formula(tmp_path):
    db, events = tmp_path / "log.db", tmp_path / "events.csv"
    events.write_text(HARBOR.read_text().replace("HARBOR-28", "=HARBOR-28é"), encoding="utf-8")
    do(db, "ingest", events)
    do(db, "publish", "iboxx-usd", "--as-of", "2020-06")
    pack(db, tmp_path / "pack.zip", first="2020-04")
    files = files_of(tmp_path / "pack.zip")
    assert ",=HARBOR-28é,".encode() in files["published/2020-06-v1.csv"]
    assert table(files, "changes.csv")[0]["bond"] == "'=HARBOR-28é"
    assert checked(tmp_path / "pack.zip")[0] == 0


def test_the_same_log_gives_the_same_bytes(db, files, tmp_path):
    """Even from a restored copy that has no cache and has since grown, in another zone and with another hash seed."""
    copy = tmp_path / "copy.db"
    [exported] = do(db, "export", tmp_path / "log.jsonl")
    do(copy, "restore", tmp_path / "log.jsonl")
    do(copy, "publish", "iboxx-usd", "--as-of", "2020-06", "--key", db.with_name("publisher.pem"))
    months = "--from", "2020-05", "--to", "2020-07", "--known-at", exported["records"]
    run_apart(
        "audit-pack", "iboxx-usd", tmp_path / "again.zip", *months, "--db", copy, TZ="Asia/Tokyo", PYTHONHASHSEED="7"
    )
    assert (tmp_path / "again.zip").read_bytes() == db.with_name("pack.zip").read_bytes()


def test_publications_of_format_1_get_their_lists_by_replay(tmp_path):
    db = shutil.copy(ROOT / "tests" / "fixtures" / "format-1.db", tmp_path / "old.db")
    published = json.loads(run("log", "--db", db, "--format", "json").out)
    published = [row["details"] for row in published if row["type"] == "published"]
    assert published
    for each in published:
        pack(db, tmp_path / "old.zip", "--with-export", index=each["index"], first=each["month"], last=each["month"])
        lists = table(files_of(tmp_path / "old.zip"), "lists.csv")
        assert (each["digest"], "replayed") in [(row["digest"], row["source"]) for row in lists if row["version"]]
        assert checked(tmp_path / "old.zip")[0] == 0


@pytest.mark.parametrize(
    ("name", "objection"),
    [("vendor.csv", "not an audit pack"), ("log.db", "a database"), (".", "a folder"), ("no/a.zip", "does not exist")],
)
def test_it_replaces_nothing_but_a_pack(db, name, objection):
    before = (db.parent / "vendor.csv").read_bytes()
    status, _, err = run(
        "audit-pack", "iboxx-usd", db.parent / name, "--from", "2020-06", "--to", "2020-06", "--db", db
    )
    assert (status, objection in err) == (2, True)
    assert (db.parent / "vendor.csv").read_bytes() == before


def test_a_damaged_log_leaves_the_earlier_pack_and_no_draft(db, tmp_path):
    copy, folder = tmp_path / "copy.db", tmp_path / "packs"
    folder.mkdir()
    do(db, "export", tmp_path / "log.jsonl")
    do(copy, "restore", tmp_path / "log.jsonl")
    pack(copy, folder / "pack.zip")
    before = (folder / "pack.zip").read_bytes()
    with closing(sqlite3.connect(copy)) as connection, connection:
        connection.execute("DROP TRIGGER records_refuse_update")
        connection.execute("UPDATE records SET line = 99 WHERE id = 'harbor-28'")
    months = "--from", "2020-05", "--to", "2020-07"
    status, _, err = run("audit-pack", "iboxx-usd", folder / "pack.zip", *months, "--with-export", "--db", copy)
    assert (status, "does not match its hash" in err) == (1, True)
    assert [each.read_bytes() for each in folder.iterdir()] == [before]
