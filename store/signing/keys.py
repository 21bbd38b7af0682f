"""Ed25519 keys, in the PEM files that OpenSSL writes. A public key is known by its 32 bytes, in hexadecimal.

No message here repeats what a file holds, nor a file's name that may be a key given by mistake.
"""

import os
import re
from base64 import b64encode
from pathlib import Path
from typing import TYPE_CHECKING

from ...events.errors import UsageError

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

KeyFile = str | os.PathLike[str]

_LONGEST_FILE = 1 << 16
#: What comes before an Ed25519 key's bytes in a SubjectPublicKeyInfo (RFC 8410).
_PUBLIC_PREFIX = bytes.fromhex("302a300506032b6570032100")
#: A PEM's armour, how a private key begins in base 64 (alone, or with its armour), or 32 bytes in hex or base 64.
_KEY_TEXT = re.compile(r"-----|\n|MC4CAQAw|LS0tLS1CRUdJTi|[0-9a-fA-F]{64}$|[\w+/]{43}=$")
_PRIVATE = b"PRIVATE KEY-----"


class SigningKey:
    """A private key. It shows only its public half."""

    def __init__(self, private: "Ed25519PrivateKey") -> None:
        self._private = private
        self.public = private.public_key().public_bytes_raw().hex()

    def sign(self, message: bytes) -> bytes:
        return self._private.sign(message)

    def __repr__(self) -> str:
        return f"SigningKey(public={self.public!r})"


def read_signing_key(file: KeyFile) -> SigningKey:
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import load_pem_private_key

    text = _read(file, "signing key")
    if b"PUBLIC KEY-----" in text and _PRIVATE not in text:
        raise UsageError(f"{file} is a public key, which cannot sign: expected the private one.")
    try:
        private = load_pem_private_key(text, password=None)
    except TypeError:
        raise UsageError(f"{file} has a passphrase: expected a key with none, which only its owner can read.") from None
    except (ValueError, UnsupportedAlgorithm):
        private = None
    if not isinstance(private, Ed25519PrivateKey):
        raise UsageError(f"{file} is not an Ed25519 private key in PEM. `fallenangel keygen` makes one.")
    return SigningKey(private)


def read_public_key(file: KeyFile) -> str:
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
    from cryptography.hazmat.primitives.serialization import load_pem_public_key

    text = _read(file, "public key")
    if _PRIVATE in text:
        raise UsageError(
            f"{file} holds a private key, which is for the publisher alone: expected the public one. "
            "`openssl pkey -in PRIVATE.pem -pubout` prints it."
        )
    if text.count(b"-----BEGIN") > 1:
        raise UsageError(f"{file} holds more than one key: expected a file for each.")
    try:
        public = load_pem_public_key(text)
    except (ValueError, UnsupportedAlgorithm):
        public = None
    if not isinstance(public, Ed25519PublicKey):
        raise UsageError(f"{file} is not an Ed25519 public key in PEM.")
    return public.public_bytes_raw().hex()


def public_pem(key: str) -> str:
    """A public key's file."""
    body = b64encode(_PUBLIC_PREFIX + bytes.fromhex(key)).decode()
    return f"-----BEGIN PUBLIC KEY-----\n{body}\n-----END PUBLIC KEY-----\n"


def fits(key: str, message: bytes, signature: bytes) -> bool:
    """Whether the holder of this public key signed this message."""
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(signature, message)
    except (InvalidSignature, ValueError):
        return False
    return True


def key_path(file: KeyFile, what: str) -> Path:
    """Refuses, without repeating it, a key that was given in place of its file's name."""
    if not isinstance(file, str | os.PathLike) or not os.fspath(file) or _KEY_TEXT.search(os.fspath(file)):
        raise UsageError(f"Expected the name of the {what}'s file, not the key itself or an empty name.")
    return Path(file)


def _read(file: KeyFile, what: str) -> bytes:
    try:
        with key_path(file, what).open("rb") as opened:
            return opened.read(_LONGEST_FILE)
    except OSError as error:
        raise UsageError(f"The {what} {file} cannot be read: {error.strerror}.") from None
