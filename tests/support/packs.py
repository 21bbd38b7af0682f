"""A log with a history worth auditing, and the ways to open, alter and check its pack."""

import csv
import io
import json
import zipfile
from contextlib import redirect_stdout
from hashlib import sha256

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from fallenangel.app.pack import check

from .commands import HARBOR, run

LATE = HARBOR.with_name("harbor-late.csv")


def do(db, *args):
    return run(*args, "--db", db, "--format", "csv").rows


def key_pair(folder, name):
    key, pem = Ed25519PrivateKey.generate(), serialization.Encoding.PEM
    private, public = folder / f"{name}.pem", folder / f"{name}.pub"
    private.write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
    private.chmod(0o600)
    public.write_bytes(key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo))
    return private, public


def audited_log(folder, private):
    """June is published twice and restated since, with one day's levels. May and July are never published."""
    db, prices = folder / "log.db", folder / "vendor.csv"
    prices.write_text(
        "type,effective,bond,bid\npriced,2020-05-29,HARBOR-28,71.5\npriced,2021-02-10,HARBOR-28,63.8642\n"
    )
    do(db, "ingest", HARBOR)
    do(db, "publish", "iboxx-usd", "--as-of", "2020-06", "--key", private)
    do(db, "ingest", LATE)
    do(db, "publish", "iboxx-usd", "--as-of", "2020-06", "--key", private, "--reason", "=<script>late</script>")
    do(db, "publish-levels", "iboxx-usd", "--from", "2020-05-29", "--key", private)
    do(db, "ingest", prices)
    return db


def pack(db, path, *options, index="iboxx-usd", first="2020-05", last="2020-07"):
    [row] = do(db, "audit-pack", index, path, "--from", first, "--to", last, *options)
    return row


def files_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def table(files, name):
    return list(csv.DictReader(io.StringIO(files[name].decode())))


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def with_new_manifest(files, **facts):
    """The files as someone would leave them who knew how the manifest is made."""
    own = ("manifest.json", "fingerprint.txt")
    hashes = {name: sha256(content).hexdigest() for name, content in files.items() if name not in own}
    manifest = json.dumps({**json.loads(files["manifest.json"]), **facts, "files": hashes}).encode()
    fingerprint = f"{sha256(manifest).hexdigest()}  manifest.json\n".encode()
    return {**files, "manifest.json": manifest, "fingerprint.txt": fingerprint}


def checked(*args):
    with redirect_stdout(io.StringIO()) as out:
        return check.main(list(map(str, args))), out.getvalue()
