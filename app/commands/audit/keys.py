"""Makes signing keys, and hands over from one to the next."""

import os
from dataclasses import dataclass
from typing import Annotated

from ....events.errors import UsageError
from ...api.declaration import Argument, Command
from ...api.open_log import KEY_VARIABLE, OpenLog
from ...api.options import Key
from ...api.rows import Rows
from ...logs import log


@dataclass(frozen=True, slots=True)
class KeyPair:
    """Two new files. `key` is the public key in hexadecimal, as the log names it."""

    private_file: str
    public_file: str
    key: str


@dataclass(frozen=True, slots=True)
class Endorsement:
    """In record `seq`, the public key `endorsed_by` vouches for `key`. It was `added` now, or was there already."""

    seq: int
    key: str
    endorsed_by: str
    added: bool


@Command(
    "Make an Ed25519 key pair for signing publications.",
    example="keygen signing.pem public.pem",
    doing=None,
    kind="upkeep",
)
def keygen(
    db: OpenLog,
    private: Annotated[str | os.PathLike[str], Argument("The private key's file, for the publisher alone.", "PRIVATE")],
    public: Annotated[str | os.PathLike[str], Argument("The public key's file, for auditors.", "PUBLIC")],
) -> Rows[KeyPair]:
    """Writes two new PEM files, of which only the owner can read the private one. It needs no log."""
    from ....store.signing.key_pairs import write_key_pair

    key = write_key_pair(private, public)
    return Rows(KeyPair, [KeyPair(os.fspath(private), os.fspath(public), key)])


@Command(
    "Record that the signing key vouches for a new one.",
    example="endorse new-public.pem --key signing.pem",
    doing=None,
    kind="write",
)
def endorse(
    db: OpenLog,
    public: Annotated[str | os.PathLike[str], Argument("The new public key's file.", "PUBLIC")],
    *,
    key: Key = None,
    actor: str | None = None,
) -> Rows[Endorsement]:
    """Signs a record that names a new public key, so that whoever trusts the signing key trusts that one too.

    `actor` is who is recorded as endorsing it, if not the user that runs this program.
    """
    from ....store.format.openings import sender
    from ....store.signing.keys import read_public_key
    from ....store.writing import publications

    new, old = read_public_key(public), db.signing_key(key)
    if old is None:
        raise UsageError(f"An endorsement is signed by the old key: name its file with --key or {KEY_VARIABLE}.")
    if old.public == new:
        raise UsageError("A key cannot endorse itself: expected the new public key, and the old key to sign with.")
    if db.position(None) == 0:
        raise UsageError("The log holds no event, so no key has signed anything yet.")
    seq, added = publications.endorse(db.store().database, new, old, sender(actor))
    log("endorsed", key=new, endorsed_by=old.public, added=added)
    notes = [] if added else ["This key is already endorsed, so nothing was added."]
    return db.answer(Endorsement, [Endorsement(seq, new, old.public, added)], db.position(None), notes=notes)
