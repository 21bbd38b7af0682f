"""Signed logs as a publisher writes them and an auditor checks them, and rebuilt ones as `restore` accepts them."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
from base64 import b64decode
from pathlib import Path

import pytest

from fallenangel import Database, VerificationError
from fallenangel.store.archive.export_format import read_time
from fallenangel.store.signing.keys import read_signing_key
from fallenangel.store.signing.signatures import message, with_signature
from support.commands import HARBOR, run
from support.paths import ROOT

INDEX = "iboxx-usd"
SIGNATURE = re.compile(r',"signature":\{[^{}]*\}(?=\}$)')


@pytest.fixture(autouse=True)
def _keys(_in_an_empty_folder):
    for name in ("first", "second", "third"):
        Database().keygen(f"{name}.pem", f"{name}.pub")


@pytest.fixture
def signed(harbor):
    """Records 14 and 15 are signed publications."""
    for month in ("2020-04", "2020-05"):
        harbor.publish(INDEX, month, key="first.pem")
    return harbor


def checked(database, *keys):
    """The rows of the check `signatures`, and the warnings. Every other check must pass."""
    try:
        rows = database.verify(keys=keys or None)
    except VerificationError as error:
        rows = error.verdicts
    assert {row.result for row in rows if row.check != "signatures"} == {"passed"}
    return [row for row in rows if row.check == "signatures"], rows.warnings


def faults(database, *keys):
    return [row.seq for row in checked(database, *keys)[0] if row.result != "passed"]


def rebuilt(database, *, altered=1, strip_from=None, key=None):
    """A copy with one record's line changed and a whole chain. Signatures are kept, removed, or made with `key`."""
    database.export("log.jsonl")
    header, *records, trailer = map(json.loads, Path("log.jsonl").read_bytes().splitlines())
    records[altered - 1]["line"] += 1
    link = bytes(32)
    for record in records:
        seq, time, file, line = record["seq"], read_time(record["recorded_at"]), record["file"], record["line"]
        payload = record["payload"].encode()
        if strip_from and seq >= strip_from and SIGNATURE.search(record["payload"]):
            payload = SIGNATURE.sub("", record["payload"]).encode()
            if key:
                payload = with_signature(payload, read_signing_key(key), message(seq, time, file, line, link, payload))
        numbers = b"%d\n" * 5 % (seq, time, line, len(file.encode()), len(payload))
        link = hashlib.sha256(link + numbers + file.encode() + payload + b64decode(record.get("data", ""))).digest()
        record |= {"payload": payload.decode(), "hash": link.hex()}
    lines = (header, *records, trailer | {"head": link.hex()})
    Path("rebuilt.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    copy = Database("rebuilt.db")
    copy.restore("rebuilt.jsonl")
    return copy


def test_a_signed_log_verifies_in_each_back_end_and_after_a_restore(back_end):
    with Database(back_end.location) as database, Database("copy.db") as copy:
        database.ingest(HARBOR)
        database.publish(INDEX, "2020-03")
        database.publish(INDEX, "2020-04", key="first.pem")
        database.endorse("second.pub", key="first.pem")
        assert database.publish(INDEX, "2020-05", key="second.pem").position == 17
        database.ingest([{"type": "defaulted", "effective": "2020-09-01", "bond": "HARBOR-28"}])
        database.export("log.jsonl")
        copy.restore("log.jsonl")
        [row], warnings = checked(database, "first.pub")
        assert checked(copy, "first.pub") == ([row], warnings)
        assert (row.result, list(warnings)) == ("passed", [])
        assert "Signed records: 3, from record 15 " in row.detail
        assert "after the last signature: 1. Publications from before signing began: 1." in row.detail
        assert any("unsigned" in each for each in database.publish(INDEX, "2020-06").warnings)


@pytest.mark.parametrize(
    ("change", "plain", "with_key"),
    [
        ({}, [14, 15], [14, 15]),
        ({"altered": 15}, [15], [15]),
        ({"strip_from": 14}, [], [None]),
        ({"strip_from": 14, "key": "second.pem"}, [], [14]),
        ({"altered": 15, "strip_from": 15}, [], [15]),
        ({"altered": 15, "strip_from": 15, "key": "second.pem"}, [], [15]),
    ],
)
def test_a_rebuilt_chain_is_caught(signed, change, plain, with_key):
    with rebuilt(signed, **change) as copy:
        assert (faults(copy), faults(copy, "first.pub")) == (plain, with_key)


def test_an_unsigned_log_has_no_such_check_and_fails_with_a_key(harbor):
    assert not any("unsigned" in each for each in harbor.publish(INDEX, "2020-04").warnings)
    assert checked(harbor)[0] == []
    status, _, err = run("verify", "--key", "first.pub")
    assert (status, "The log has no signature" in err) == (1, True)


def test_an_unsigned_publication_fails_until_it_is_made_again_with_the_key(signed, monkeypatch):
    signed.publish(INDEX, "2020-06")
    monkeypatch.setenv("FALLENANGEL_SIGNING_KEY", "first.pem")
    signed.publish(INDEX, "2020-07")
    assert (faults(signed), faults(signed, "first.pub")) == ([], [16])
    assert [signed.publish(INDEX, "2020-06")[0].added for _ in range(2)] == [True, False]
    [row], [warning] = checked(signed, "first.pub")
    assert (row.result, "(seq 16). Still in force: 0." in warning) == ("passed", True)


def test_unsigned_levels_fail_until_each_day_is_signed(signed):
    signed.publish_levels(INDEX, "2020-04-01", "2020-04-02", key="first.pem")
    assert any("unsigned" in each for each in signed.publish_levels(INDEX, "2020-04-03", "2020-04-06").warnings)
    signed.publish_levels(INDEX, "2020-04-01", "2020-04-03", key="first.pem")
    assert faults(signed, "first.pub") == [17]
    signed.publish_levels(INDEX, "2020-04-06", "2020-04-06", key="first.pem")
    assert faults(signed, "first.pub") == []


def test_a_new_key_is_trusted_if_it_is_given_or_endorsed_by_a_trusted_one(signed):
    signed.publish(INDEX, "2020-06", key="third.pem")
    signed.endorse("third.pub", key="second.pem")
    assert faults(signed, "first.pub") == [16, 17]
    assert run("verify", "--key", "first.pub", "--key", "second.pub").status == 0
    assert [signed.endorse("second.pub", key="first.pem")[0].added for _ in range(2)] == [True, False]
    assert faults(signed, "first.pub") == []
    assert faults(signed, "third.pub") == [14, 17]


def test_an_endorsement_needs_another_key_and_changes_no_answer(signed):
    before = list(signed.profile(INDEX, "2020-05")), signed.profile(INDEX, "2021-01").notes
    assert "signed by the old key" in run("endorse", "second.pub").err
    assert "cannot endorse itself" in run("endorse", "first.pub", "--key", "first.pem").err
    assert run("endorse", "second.pub", "--key", "first.pem").status == 0
    assert (list(signed.profile(INDEX, "2020-05")), signed.profile(INDEX, "2021-01").notes) == before
    with rebuilt(signed, altered=16, strip_from=16) as copy:
        assert faults(copy) == [16]


@pytest.mark.skipif(not shutil.which("openssl"), reason="OpenSSL is not installed")
def test_openssl_makes_a_key_and_checks_a_signature_as_the_manual_says(harbor):
    def openssl(arguments):
        return subprocess.run(["openssl", *arguments.split()], capture_output=True).returncode

    manual = (ROOT / "docs" / "reference" / "verifying.md").read_text()
    script = re.search(r"last_signature\.py.*?```python\n(.*?)```", manual, re.DOTALL)[1]
    check = re.search(r"`openssl (pkeyutl .*?)`", manual)[1]
    assert (
        openssl("genpkey -algorithm ed25519 -out own.pem") == openssl("pkey -in own.pem -pubout -out public.pem") == 0
    )
    harbor.publish(INDEX, "2020-04", key="own.pem", reason='Café ,"signature":{')
    assert faults(harbor, "public.pem") == []
    harbor.export("log.jsonl")
    subprocess.run([sys.executable, "-c", script, "log.jsonl"], check=True)
    assert (openssl(check), openssl(check.replace("public.pem", "first.pub"))) == (0, 1)
