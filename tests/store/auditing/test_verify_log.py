"""In the harbor log, records 1, 2 and 5 are issues, the rest up to 10 are ratings, and 11 to 13 are price blocks."""

import json
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from fallenangel import Database, FallenAngelError, VerificationError
from support.commands import HARBOR, run
from support.paths import ROOT
from support.store.tampering import rechain, reworded, tamper

DB = Path("fallenangel.db")
PAGE = (ROOT / "docs" / "reference" / "verifying.md").read_text(encoding="utf-8")
CUT_TAIL = "DELETE FROM records WHERE seq > 10; DELETE FROM price_spans;"


@pytest.fixture
def head(harbor):
    """The head hash of the harbor log, which nothing has open."""
    kept = harbor.verify()[-1].hash
    harbor.close()
    return kept


def failures(head=None):
    with pytest.raises(VerificationError) as caught:
        Database().verify(head)
    return [verdict for verdict in caught.value.verdicts if verdict.result == "failed"]


def add_a_default():
    Path("more.csv").write_text("type,effective,bond\ndefaulted,2022-01-03,QUARRY-29\n")
    assert run("ingest", "more.csv").status == 0


def test_a_sound_log_passes_and_is_left_as_it_was(head):
    before = DB.read_bytes()
    status, out, err = run("verify")
    assert (status, err, DB.read_bytes()) == (0, "", before)
    assert f"head          passed  {head}\n" in out


def test_a_read_only_file_is_verified(head, monkeypatch):
    DB.chmod(0o444)
    monkeypatch.setattr("os.access", lambda *_: False)  # The mode alone does not hold root back.
    assert run("verify", "--head", head).status == 0
    assert [path.name for path in Path().iterdir()] == [DB.name]
    assert run("verify", "--clear-cache").status == 1


@pytest.mark.parametrize(
    ("change", "seq", "said"),
    [
        (reworded(7, "BB+", "BBB"), 7, "its hash"),
        ("UPDATE records SET payload = CAST(payload AS TEXT) WHERE seq = 7", 7, "wrong type"),
        ("UPDATE records SET hash = zeroblob(32) WHERE seq = 13", 13, "its hash"),
        ("UPDATE records SET recorded_at = recorded_at + 1 WHERE seq = 4", 4, "its hash"),
        ("UPDATE records SET recorded_at = 'noon' WHERE seq = 4", 4, "wrong type"),
        ("UPDATE records SET line = 99 WHERE seq = 4", 4, "its hash"),
        ("UPDATE records SET file = 2 WHERE seq = 4", 4, "name of its file"),
        ("UPDATE files SET name = 'other.csv'", 1, "its hash"),
        ("UPDATE records SET id = 'other' WHERE seq = 6", 6, "column id"),
        ("UPDATE records SET type = 'priced' WHERE seq = 7", 7, "column type"),
        ("UPDATE records SET effective = '2020-04-10' WHERE seq = 7", 7, "column effective"),
        ("UPDATE records SET effective = '20200310' WHERE seq = 7", 7, "column effective"),
        ("UPDATE records SET announced = 'soon' WHERE seq = 7", 7, "column announced"),
        ("UPDATE records SET bond = NULL WHERE seq = 5", 5, "column bond"),
        ("UPDATE records SET bond = CAST(bond AS BLOB) WHERE seq = 5", 5, "column bond"),
        ("UPDATE records SET bond = CAST(x'ff' AS TEXT) WHERE seq = 5", 5, "cannot be read"),
        ("UPDATE records SET ticker = 'QUARRY' WHERE seq = 9", 9, "column ticker"),
        ("UPDATE records SET data = x'' WHERE seq = 9", 9, "it has data"),
        ("UPDATE records SET data = (SELECT data FROM records WHERE seq = 13) WHERE seq = 12", 12, "its hash"),
        ("UPDATE records SET data = NULL WHERE seq = 12", 12, "its hash"),
        ("UPDATE records SET announced = '2020-04-01' WHERE seq = 12", 12, "column announced"),
        ("UPDATE records SET type = 'priced' WHERE seq = 12", 12, "column type"),
        ("DELETE FROM mentions WHERE seq = 2", 2, "lacks what its payload says: issued 'HARBOR-25'"),
        ("INSERT INTO mentions VALUES ('target', 'harbor-sp-2', 8)", 8, "does not say: target 'harbor-sp-2'"),
        ("INSERT INTO mentions VALUES ('issued', 'GHOST', 14)", 14, "not in the log"),
        ("UPDATE price_spans SET last_day = '2020-04-30' WHERE bond = 'HARBOR-28'", None, "'HARBOR-28'"),
        ("DELETE FROM price_spans WHERE bond = 'QUARRY-29'", None, "'QUARRY-29'"),
        ("INSERT INTO price_spans VALUES ('GHOST', '2020-01-01', '2020-01-02')", None, "'GHOST'"),
        ("INSERT INTO files VALUES (2, 'lost.csv')", None, "'lost.csv'"),
        ("DELETE FROM records WHERE seq = 1", 1, "is missing"),
        ("DELETE FROM records WHERE seq = 8", 8, "is missing"),
        ("UPDATE records SET seq = 0 WHERE seq = 13", 0, "not part of the chain"),
        ("".join(f"UPDATE records SET seq = {b} WHERE seq = {a};" for a, b in [(7, 0), (8, 7), (0, 8)]), 7, "its hash"),
        ("DROP TABLE price_spans", None, "price_spans"),
        ("DROP TABLE cache", None, "cache is missing"),
    ],
)
def test_tampering_is_caught_and_the_record_named(head, change, seq, said):
    tamper(DB, f"{change};")
    first = failures()[0]
    assert first.seq == seq
    assert said in first.detail


@pytest.mark.parametrize(
    ("change", "seq", "said"),
    [
        ("UPDATE records SET recorded_at = recorded_at - 1 WHERE seq = 6;", 6, "recorded_at is earlier"),
        ("UPDATE records SET payload = x'7b' WHERE seq = 6;", 6, "cannot be read"),
        (reworded(6, "rating_changed", "rumoured"), 6, "cannot be read"),
        ("UPDATE records SET data = x'00' WHERE seq = 11;", 11, "does not match the digest"),
    ],
)
def test_a_whole_chain_does_not_excuse_a_bad_record(head, change, seq, said):
    tamper(DB, change)
    rechain(DB)
    [fault] = failures()
    assert fault.seq == seq
    assert said in fault.detail


def test_the_command_names_the_first_bad_record_and_gives_no_head(head):
    tamper(DB, reworded(9, "Ba1", "Aa1") + reworded(7, "BB+", "BBB"))
    status, out, err = run("verify", "--format", "json")
    assert status == 1
    assert err.startswith(f"error: Verification failed. Record 7 ({HARBOR}, line 8): its hash")
    assert re.findall(r'"seq": ?(\d+)', out) == ["7", "9"]
    assert json.loads(out)
    assert head not in out


def test_an_index_that_hides_a_record_is_caught(head):
    redeclare = "PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = replace(sql, '{}', '{}');"
    tamper(DB, "DROP INDEX records_by_bond; CREATE INDEX records_by_bond ON records (bond) WHERE seq <> 5;")
    tamper(DB, redeclare.format("seq <> 5", "bond IS NOT NULL"))
    assert {fault.check for fault in failures()} == {"file"}


def test_a_table_that_compares_names_differently_is_caught(head):
    collated = "replace(sql, 'ticker VARCHAR', 'ticker VARCHAR COLLATE NOCASE')"
    tamper(DB, f"PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = {collated};")
    assert "records is not declared" in failures()[0].detail


def test_a_kept_head_passes_as_the_log_grows(head):
    assert "It is still the head." in run("verify", "--head", head.upper()).out
    add_a_default()
    status, out, _ = run("verify", "--head", head)
    assert status == 0
    assert "It is the hash of record 13. The log has since grown by 1 record." in out


@pytest.mark.parametrize("change", [CUT_TAIL, reworded(7, "BB+", "BBB")])
def test_only_a_kept_head_catches_a_cut_tail_or_a_rebuilt_chain(head, change):
    tamper(DB, change)
    rechain(DB)
    assert run("verify").status == 0
    assert [fault.check for fault in failures(head)] == ["kept_head"]


def test_an_ingest_during_a_verification_is_left_for_the_next(head):
    Path("prices.csv").write_text("type,effective,bond,bid\npriced,2022-01-03,QUARRY-29,99\n")
    verdicts = Database().verify(progress=lambda step, *_: step.startswith("Rehashing") and run("ingest", "prices.csv"))
    assert (verdicts.position, verdicts[-1].hash, Database().verify().position) == (13, head, 14)


def test_bad_usage(head):
    assert run("verify", "--head", head[:12]).status == 2
    assert run("verify", "--clear-cache", "--db", "none.db").status == 1
    assert not Path("none.db").exists()


def test_random_damage_fails_cleanly_or_changes_nothing(head):
    sound, rng, caught = DB.read_bytes(), random.Random(3), 0
    log = list(Database().log())
    in_use = [at for at, byte in enumerate(sound) if byte]
    for trial in range(60):
        damaged, path = bytearray(sound), Path(f"{trial}.db")
        damaged[rng.choice(in_use)] ^= 1 << rng.randrange(8)
        path.write_bytes(damaged[: rng.randrange(len(sound))] if trial % 10 == 0 else damaged)
        with Database(path) as database:
            try:
                database.verify(head)
            except FallenAngelError:
                caught += 1
            else:
                assert list(database.log()) == log
    assert caught > 30


def test_the_documented_script_agrees_with_verify(head):
    _of_signatures, script = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    command = [sys.executable, "-I", "-S", "-c", script, DB]
    assert subprocess.run(command, capture_output=True, text=True).stdout == f"{head}\n"
    tamper(DB, "UPDATE records SET data = x'00' WHERE seq = 12;")
    assert subprocess.run(command, capture_output=True, text=True).stderr == "Record 12 is bad.\n"
