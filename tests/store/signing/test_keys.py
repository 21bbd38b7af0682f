"""Key files: how they are made and refused, and that a private key is never shown."""

from base64 import b64decode
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric import ec, ed25519

from fallenangel import UsageError
from fallenangel.store.signing.keys import read_signing_key
from support.commands import run
from support.serving import serving

PUBLISH = ("publish", "iboxx-usd", "--as-of", "2020-04")


@pytest.fixture
def secrets(harbor):
    """Makes a key pair, and gives the ways in which its private key might be spelled."""
    assert run("keygen", "key.pem", "key.pub").status == 0
    line = Path("key.pem").read_text().splitlines()[1]
    seed = b64decode(line)[-32:]
    return [line[22:38], seed.hex()[:16], repr(seed)[2:22]]


def test_a_private_key_is_its_owners_and_no_file_is_overwritten(secrets):
    before = {path: path.read_bytes() for path in Path().glob("key.*")}
    assert Path("key.pem").stat().st_mode & 0o777 == 0o600
    for pair in [("key.pem", "key.2"), ("key.2", "key.pub"), ("key.2", "key.2"), ("key.2", "nowhere/key.pub")]:
        assert run("keygen", *pair).status == 2
    assert {path: path.read_bytes() for path in Path().glob("key.*")} == before


def test_a_wrong_key_is_refused_unseen_and_nothing_is_published(harbor, secrets):
    text, layout = Path("key.pem").read_text(), (pem.Encoding.PEM, pem.PrivateFormat.PKCS8)
    Path("cut.pem").write_text(text[:80])
    Path("both.pem").write_text(Path("key.pub").read_text() + text)
    Path("ec.pem").write_bytes(ec.generate_private_key(ec.SECP256R1()).private_bytes(*layout, pem.NoEncryption()))
    locked = ed25519.Ed25519PrivateKey.generate().private_bytes(*layout, pem.BestAvailableEncryption(b"word"))
    Path("locked.pem").write_bytes(locked)
    for *arguments, cause in [
        (*PUBLISH, "--key=key.pub", "is a public key"),
        (*PUBLISH, "--key=cut.pem", "not an Ed25519 private key"),
        (*PUBLISH, "--key=ec.pem", "not an Ed25519 private key"),
        (*PUBLISH, "--key=locked.pem", "has a passphrase"),
        (*PUBLISH, "--key=none.pem", "none.pem cannot be read"),
        (*PUBLISH, "--key=", "empty name"),
        (*PUBLISH, f"--key={text}", "not the key itself"),
        (*PUBLISH, f"--key={text.splitlines()[1]}", "not the key itself"),
        ("verify", "--key=key.pem", "holds a private key"),
        ("verify", "--key=both.pem", "holds a private key"),
        ("endorse", "key.pem", "--key=key.pem", "holds a private key"),
        ("verify", f"--head={text}", "not a hash"),
        ("restore", "key.pem", "--db=new.db", "export"),
        ("ingest", "key.pem", "private key"),
    ]:
        status, out, err = run(*arguments)
        assert (status > 0, cause in " ".join(err.split())) == (True, True), err
        assert not any(secret in out + err for secret in secrets)
    assert harbor.log().position == 13
    with pytest.raises(UsageError, match="empty"):
        harbor.verify(keys=[])


def test_the_service_signs_with_its_own_key_and_shows_none_of_it(harbor, secrets):
    Path("desk.toml").write_text('db = "fallenangel.db"\nsigning_key = "key.pem"\n')
    with serving("--config", "desk.toml") as service:
        route, month = "/api/indices/iboxx-usd/publish", {"as_of": "2020-04"}
        assert service.client.post(route, params=month | {"key": "key.pem"}).is_client_error
        assert service.client.get("/api/verify", params={"key": "key.pub"}).is_client_error
        shown = [service.client.post(route, params=month).raise_for_status().text]
        shown += [service.client.get(path).raise_for_status().text for path in ("/api/verify", "/api/log")]
        shown.append(service.log.read_text())
    assert run("verify", "--key", "key.pub").status == 0
    harbor.export("log.jsonl")
    shown += [Path("log.jsonl").read_text(), repr(read_signing_key("key.pem"))]
    assert not any(secret in text for secret in secrets for text in shown)


def test_the_service_does_not_start_without_the_key_that_it_names(secrets):
    Path("desk.toml").write_text(f'signing_key = """{Path("key.pem").read_text()}"""\n')
    status, _, err = run("serve", "--config", "desk.toml", "--port", "0")
    assert (status, "not the key itself" in err, secrets[0] in err) == (2, True, False)
