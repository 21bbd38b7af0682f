"""Makes a key pair's two files."""

import os
from contextlib import ExitStack
from pathlib import Path

from ...events.errors import UsageError
from .keys import KeyFile, SigningKey, key_path, public_pem


def write_key_pair(private_file: KeyFile, public_file: KeyFile) -> str:
    """Writes both files or neither, and never over another. Returns the public key."""
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

    private_path, public_path = key_path(private_file, "signing key"), key_path(public_file, "public key")
    if private_path.absolute() == public_path.absolute():
        raise UsageError("Expected two files: one for the private key, and another for the public key.")
    private = Ed25519PrivateKey.generate()
    public = SigningKey(private).public
    with ExitStack() as on_failure:
        _write(
            private_path, private.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()), 0o600, on_failure
        )
        _write(public_path, public_pem(public).encode(), 0o644, on_failure)
        on_failure.pop_all()
    return public


def _write(path: Path, text: bytes, mode: int, on_failure: ExitStack) -> None:
    """The file has its mode from the start, so nobody else can open it before the key is in it."""
    try:
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            on_failure.callback(path.unlink)
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
    except FileExistsError:
        raise UsageError(f"{path} exists already, and a key is never written over a file. Name another.") from None
    except OSError as error:
        raise UsageError(f"{path} cannot be written: {error.strerror}.") from None
