"""A pack's `check.py` passes it as it was written, and in no other state."""

import json
import random
import subprocess
import sys
import zipfile
from hashlib import sha256

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from fallenangel.app.pack import check
from fallenangel.store.signing.keys import fits, read_public_key
from support.commands import HARBOR
from support.packs import audited_log, checked, do, files_of, key_pair, pack, table, with_new_manifest, zipped

JUNE = "published/2020-06-v1.csv"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("check")
    db = audited_log(folder, key_pair(folder, "publisher")[0])
    (folder / "told.txt").write_text(pack(db, folder / "pack.zip")["fingerprint"])
    pack(db, folder / "whole.zip", "--with-export")
    return folder


def failure(tmp_path, files, *options):
    status, out = checked(zipped(tmp_path / "altered.zip", files), *options)
    assert status == 1
    return out


def test_it_runs_anywhere_with_the_standard_library_alone(folder, tmp_path):
    def script(*args):
        command = [sys.executable, "-S", tmp_path / "open" / "check.py", *args]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True)

    with zipfile.ZipFile(folder / "pack.zip") as archive:
        archive.extractall(tmp_path / "open")
    for done in script("--key", "publisher.pub"), script("pack.zip"):
        assert (done.returncode, done.stderr) == (0, "")
        assert f"Fingerprint: {(folder / 'told.txt').read_text()}" in done.stdout
    (tmp_path / "open" / "argparse.py").write_text("raise SystemExit(0)")
    assert (script().returncode, script().stdout) == (1, "FAILED: 'argparse.py' was added.\n")


def test_any_edited_or_missing_file_fails(folder, tmp_path):
    files = files_of(folder / "whole.zip")
    assert checked(zipped(tmp_path / "same.zip", files))[0] == 0
    for name, content in files.items():
        assert name in failure(tmp_path, {**files, name: content + b" "})
        assert name in failure(tmp_path, {other: files[other] for other in files if other != name})
    assert "was added" in failure(tmp_path, {**files, "published/.notes": b""})


def test_a_name_that_is_in_the_zip_twice_fails(folder, tmp_path):
    files = files_of(folder / "pack.zip")
    with pytest.warns(UserWarning, match="Duplicate"), zipfile.ZipFile(tmp_path / "twice.zip", "w") as archive:
        for name, content in [(JUNE, b"other"), *files.items()]:
            archive.writestr(name, content)
    assert checked(tmp_path / "twice.zip")[0] == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        (JUNE, b"90.25", b"91.25", "does not have the digest"),
        ("records.jsonl", b"600000000", b"700000000", "does not match its hash"),
        ("export.jsonl", b"harbor-moodys-2", b"harbor-moodys-9", "of the export does not match"),
        ("levels.csv", b"2020-05-29", b"2020-05-28", "as record"),
        ("report.html", b"Audit", b"Other", "not the one given"),
    ],
)
def test_a_new_manifest_hides_no_edit(folder, tmp_path, name, old, new, fault):
    files = files_of(folder / "whole.zip")
    told = sha256(files["manifest.json"]).hexdigest()
    assert checked(folder / "whole.zip", "--fingerprint", told)[0] == 0
    edited = with_new_manifest({**files, name: files[name].replace(old, new)})
    assert fault in failure(tmp_path, edited, "--fingerprint", told)


def test_the_export_shows_a_version_that_was_left_out(folder, tmp_path):
    files = files_of(folder / "whole.zip")
    del files[JUNE]
    kept = json.loads(files["manifest.json"])["publications"][1:]
    assert "left out" in failure(tmp_path, with_new_manifest(files, publications=kept))


def test_a_rehashed_record_does_not_fit_its_signature(folder, tmp_path):
    files = files_of(folder / "pack.zip")
    seq = int(table(files, "levels.csv")[0]["seq"])
    [record] = [each for each in map(json.loads, files["records.jsonl"].splitlines()) if each["seq"] == seq]
    altered = {**record, "line": 2}
    assert check.signer(record["previous"], record) == read_public_key(folder / "publisher.pub")
    with pytest.raises(ValueError, match="does not fit"):
        check.signer(altered["previous"], altered)


def test_only_the_publishers_key_passes(folder, tmp_path):
    other = key_pair(tmp_path, "other")[1]
    assert "neither a key given" in checked(folder / "pack.zip", "--key", other)[1]
    assert checked(folder / "pack.zip", "--key", other, "--key", folder / "publisher.pub")[0] == 0
    files = files_of(folder / "pack.zip")
    signed = table(files, "signatures.csv")
    assert len(signed) == 3
    assert all(fits(row["key"], files[row["message"]], files[row["signature"]]) for row in signed)


def test_an_unsigned_publication_needs_a_later_signature_and_the_export(folder, tmp_path):
    db, path, key = tmp_path / "log.db", tmp_path / "pack.zip", ("--key", folder / "publisher.pub")
    do(db, "ingest", HARBOR)
    pack(db, path)
    assert "no publication" in checked(path, *key)[1]
    do(db, "publish", "iboxx-usd", "--as-of", "2020-06")
    pack(db, path, "--with-export")
    assert "is not signed" in checked(path, *key)[1]
    do(db, "publish", "iboxx-usd", "--as-of", "2020-09", "--key", folder / "publisher.pem")
    pack(db, path)
    assert "is not signed" in checked(path, *key)[1]
    pack(db, path, "--with-export")
    assert checked(path, *key)[0] == 0


def test_a_key_is_trusted_through_an_endorsement(folder, tmp_path):
    db, path, (new, public) = tmp_path / "log.db", tmp_path / "pack.zip", key_pair(tmp_path, "new")
    do(db, "ingest", HARBOR)
    do(db, "publish", "iboxx-usd", "--as-of", "2020-05", "--key", folder / "publisher.pem")
    do(db, "endorse", public, "--key", folder / "publisher.pem")
    do(db, "publish", "iboxx-usd", "--as-of", "2020-06", "--key", new)
    pack(db, path)
    assert checked(path, "--key", folder / "publisher.pub")[0] == 0
    assert checked(path, "--key", public)[0] == 1


def test_ed25519_agrees_with_cryptography():
    draw = random.Random(8032)
    for size in range(12):
        private, message = Ed25519PrivateKey.from_private_bytes(draw.randbytes(32)), draw.randbytes(size * 30 + 1)
        sound = [private.public_key().public_bytes_raw(), message, private.sign(message)]
        assert check.fits(*sound)
        for part in range(3):
            altered = [bytearray(each) for each in sound]
            altered[part][draw.randrange(len(sound[part]))] ^= 1 << draw.randrange(8)
            key, text, signature = map(bytes, altered)
            assert check.fits(key, text, signature) is fits(key.hex(), text, signature) is False
    beyond_the_order = int.from_bytes(sound[2][32:], "little") + 2**252 + 27742317777372353535851937790883648493
    assert not check.fits(*sound[:2], sound[2][:32] + beyond_the_order.to_bytes(32, "little"))
    assert not check.fits(*sound[:2], sound[2] + b"\0")
