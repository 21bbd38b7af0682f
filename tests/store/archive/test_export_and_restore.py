"""An export brings back the same log, or nothing."""

import hashlib
import json
import re
import subprocess
import sys

import pytest

from fallenangel.store.archive.export_format import read_time
from support.commands import HARBOR, run
from support.paths import ROOT
from support.store.archives import EXPORT, answers, ask, contents, old_database, verified_head
from support.store.tampering import reworded, tamper

LINES = EXPORT.read_bytes().splitlines(keepends=True)
LAST = len(LINES)


@pytest.fixture
def db(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return old_database(tmp_path)


def edited(line, **fields):
    """The export, with other values on one line."""
    return [*LINES[: line - 1], json.dumps(json.loads(LINES[line - 1]) | fields).encode() + b"\n", *LINES[line:]]


def rehashed(lines):
    """The same lines with a whole chain, as a faulty program might write them."""
    header, *records, trailer = map(json.loads, lines)
    link = bytes(32)
    for record in records:
        if "data" in record:
            break
        file, payload = record["file"].encode(), record["payload"].encode()
        numbers = (record["seq"], read_time(record["recorded_at"]), record["line"], len(file), len(payload))
        link = hashlib.sha256(link + b"%d\n" * 5 % numbers + file + payload).digest()
        record["hash"], trailer["head"], trailer["records"] = link.hex(), link.hex(), record["seq"]
    return [json.dumps(line).encode() + b"\n" for line in (header, *records[: trailer["records"]], trailer)]


def test_a_restored_log_has_the_same_head_answers_and_export(db, tmp_path):
    [exported] = ask(db, "export", "first.jsonl")
    assert (int(exported["records"]), exported["head"]) == verified_head(db)
    assert ask("copy.db", "restore", "first.jsonl") == [exported]
    assert answers("copy.db") == answers(db)
    ask("copy.db", "export", "second.jsonl")
    assert (tmp_path / "first.jsonl").read_bytes() == (tmp_path / "second.jsonl").read_bytes()


def test_an_export_is_not_given_the_name_of_a_compressed_file(db, tmp_path):
    status, _, err = run("export", tmp_path / "log.jsonl.gz", "--db", db)
    assert (status, "plain text" in err, (tmp_path / "log.jsonl.gz").exists()) == (2, True, False)


def test_a_restored_log_knows_its_duplicates(db):
    ask(db, "ingest", HARBOR)
    ask(db, "export", "log.jsonl")
    ask("copy.db", "restore", "log.jsonl")
    assert ask("copy.db", "ingest", HARBOR)[0]["added"] == "0"


def test_an_export_survives_windows_line_ends_and_a_byte_order_mark(db, tmp_path):
    (tmp_path / "mailed.jsonl").write_bytes(b"\xef\xbb\xbf" + b"".join(LINES).replace(b"\n", b"\r\n") + b"\r\n")
    assert ask("copy.db", "restore", "mailed.jsonl")[0]["head"] == verified_head(db)[1]


BLOCK = next(number for number, line in enumerate(LINES, 1) if b'"data"' in line)
DAMAGE = {
    "empty": ([], "line 1: expected the header"),
    "a file of events": ([HARBOR.read_bytes()], "line 1: expected the header"),
    "newer": (edited(1, version=99, more="fields"), "is in format 99"),
    "cut between lines": (LINES[:7], "line 7: the file is cut off"),
    "cut inside a line": ([*LINES[:7], LINES[7][:60]], "line 8: the file is cut off"),
    "last record lost": ([*LINES[:-2], LINES[-1]], f"line {LAST - 1}: the trailer counts"),
    "a line lost": (LINES[:4] + LINES[5:], "line 5: this is record 5, where record 4"),
    "lines swapped": ([*LINES[:3], LINES[4], LINES[3], *LINES[5:]], "line 4: this is record 4, where record 3"),
    "a payload": (edited(4, payload="{}"), "line 4: record 3 does not match its hash"),
    "a time": (edited(4, recorded_at="2019-01-01T00:00:00Z"), "line 4: record 3 does not match its hash"),
    "no time": (edited(4, recorded_at="Tuesday"), "line 4: recorded_at is 'Tuesday'"),
    "a block": (edited(BLOCK, data="AAAA"), f"line {BLOCK}: record {BLOCK - 1} does not match its hash"),
    "not text": ([*LINES[:2], b"\xff\x00\n", *LINES[3:]], "line 3: expected a record"),
    "the head": (edited(LAST, head="0" * 64), f"line {LAST}: the trailer's head"),
    "two in one": (LINES * 2, f"line {LAST + 1}: expected nothing after the trailer"),
    "a clock that goes back": (rehashed(edited(4, recorded_at="2019-01-01T00:00:00Z")), "line 4: the recorded_at"),
}


@pytest.mark.parametrize(("lines", "message"), DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_export_is_refused_by_line_and_leaves_no_database(tmp_path, lines, message):
    (tmp_path / "bad.jsonl").write_bytes(b"".join(lines))
    status, _, err = run("restore", tmp_path / "bad.jsonl", "--db", tmp_path / "new.db")
    assert status == 1
    assert message in err
    assert list(contents(tmp_path)) == ["bad.jsonl"]


@pytest.mark.parametrize(
    ("payload", "message"),
    [
        ("[]", "cannot be read"),
        ('{"type":"upgraded"}', "'upgraded' is no type of event"),
        ('{"type":"defaulted","effective":"soon","bond":"A","id":"x"}', "cannot be read"),
        ('{"type":"defaulted","effective":"2020-01-01","bond":"A"}', "it has no id"),
        (json.loads(LINES[1])["payload"], "an earlier record already has the id"),
    ],
)
def test_a_whole_chain_of_senseless_records_is_not_restored(tmp_path, payload, message):
    (tmp_path / "bad.jsonl").write_bytes(b"".join(rehashed(edited(6, payload=payload))))
    status, _, err = run("restore", tmp_path / "bad.jsonl", "--db", tmp_path / "new.db")
    assert status == 1
    assert "bad.jsonl, line 6: " in err
    assert message in err
    assert ask(tmp_path / "new.db", "log") == []


def test_a_restore_never_goes_over_a_log(db):
    before = answers(db)
    status, _, err = run("restore", EXPORT, "--db", db)
    assert (status, "already holds a log" in err) == (1, True)
    assert answers(db) == before


@pytest.mark.parametrize("name", ["old.db", "old.db-wal", "link", "events.csv", "."])
def test_an_export_overwrites_nothing_but_an_export(db, tmp_path, name):
    (tmp_path / "events.csv").write_bytes(HARBOR.read_bytes())
    (tmp_path / "link").symlink_to(db)
    ask(db, "log")
    before = contents(tmp_path)
    status, _, err = run("export", name, "--db", db)
    assert (status, "Choose another name" in err) == (2, True)
    assert contents(tmp_path) == before


def test_an_export_replaces_an_earlier_one_and_keeps_it_private(db, tmp_path):
    export = tmp_path / "log.jsonl"
    export.touch(0o600)
    ask(db, "export", export)
    ask(db, "ingest", HARBOR)
    ask(db, "export", export)
    assert json.loads(export.read_bytes().splitlines()[-1])["head"] == verified_head(db)[1]
    assert export.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("damage", [reworded(3, "B-30", "B-31"), "DELETE FROM records WHERE seq = 3;"])
def test_a_damaged_log_does_not_replace_a_good_export(db, tmp_path, damage):
    ask(db, "export", "log.jsonl")
    tamper(db, damage)
    before = contents(tmp_path)
    status, _, err = run("export", "log.jsonl", "--db", db)
    assert (status, "damaged: record 3" in err) == (1, True)
    assert contents(tmp_path) == before


def test_the_manuals_script_finds_the_same_head(db):
    [script] = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "reference" / "archives.md").read_text(encoding="utf-8"), re.S
    )
    done = subprocess.run([sys.executable, "-c", script, EXPORT], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == verified_head(db)[1]
