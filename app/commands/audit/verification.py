"""Shows that a log is as it was written, and that what is derived from it is right."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Annotated

from ....events.errors import UsageError
from ....replay.audit.verdicts import Verdict
from ...api.arguments import Progress, unwatched
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog
from ...api.rows import Rows
from ...api.verification_error import OF_THE_LOG, VerificationError

_HASH = re.compile(r"[0-9a-fA-F]{64}")
#: How often a user who cannot lock the file starts again, if it changes under the checks.
_TRIES = 3
_CLEARING = "The cache holds nothing that the log does not: `fallenangel verify --clear-cache` empties it."


@Command(
    "Check the hash chain, replay what was published, and show the head hash.",
    example="verify",
    route="/verify",
    columns=("check", "result", "detail"),
    doing="Verifying",
    kind="upkeep",
)
def verify(
    db: OpenLog,
    head: Annotated[str | None, Option("A head hash kept from before, which must be in the chain.", "HASH")] = None,
    *,
    keys: Annotated[
        str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None,
        Option(
            "A public key of the publisher's, who must have signed the log.", "FILE", name="key", many=True, local=True
        ),
    ] = None,
    clear_cache: Annotated[bool, Option("Empty the cache first.", local=True)] = False,
    progress: Progress = unwatched,
) -> Rows[Verdict]:
    """Checks the chain, all that is derived from it, and what was published. A fault raises `VerificationError`.

    `head` is a head hash kept from before, which must be in the chain. `keys` are the files of public keys: every
    signature must be by one of them, or by a key that they endorse. Nothing is written, unless `clear_cache` asks
    for the cache to be emptied first.
    """
    from ....store.backends.sqlite_read_only import FileChangedError
    from ....store.log import Store

    kept_head = None if head is None else _read_hash(head)
    trusted = [] if keys is None else _read_keys(keys)
    if clear_cache:
        with Store(db.address, as_found=True) as store:
            store.cache.clear()
        db.close()
    for _ in range(_TRIES):
        with suppress(FileChangedError):
            verdicts, position, warnings = _verified(db.address, kept_head, trusted, progress)
            break
    else:
        raise FileChangedError(db.location)

    notes = ["The cache was emptied."] if clear_cache else []
    failed = {verdict.check for verdict in verdicts if verdict.result == "failed"}
    if failed == {"cache"}:  # Otherwise the cache may be evidence.
        notes.append(_CLEARING)
    if failed:
        rows = Rows(Verdict, verdicts, position=position, warnings=warnings, notes=notes)
        raise VerificationError(rows)
    db.store(as_found=True)  # The answer's notes are read from the log, which is to stay as it is.
    return db.answer(Verdict, verdicts, position, warnings=warnings, notes=notes)


def _verified(
    location: str, kept_head: bytes | None, keys: list[str], progress: Progress
) -> tuple[list[Verdict], int, list[str]]:
    """The verdicts, the last record checked, and the warnings."""
    from ....replay.audit.verification import Verification
    from ....store.auditing.file import missing_guards
    from ....store.backends.sqlite_read_only import FileChangedError
    from ....store.log import Store

    # A store of its own, since one that has been open a while would answer from the pages it remembers.
    with Store(location, as_found=True) as store:
        verification = Verification(store, kept_head, progress, keys)
        verdicts = verification.run()
        failed = {verdict.check for verdict in verdicts if verdict.result == "failed"}
        if failed and store.database.was_overtaken:
            raise FileChangedError(store.location)
        unguarded = missing_guards(store.database)
        warnings = [f"Triggers that refuse changes to the log are gone: {', '.join(unguarded)}."] if unguarded else []
        if not failed & OF_THE_LOG:
            warnings += store.clock_warnings()
    return verdicts, verification.position, [*warnings, *verification.warnings]


def _read_keys(given: str | os.PathLike[str] | Iterable[str | os.PathLike[str]]) -> list[str]:
    from ....store.signing.keys import read_public_key

    files = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not files:  # A search that found no file must not pass for a check of the keys.
        raise UsageError("The list of keys is empty: expected the file of a public key.")
    return [read_public_key(file) for file in files]


def _read_hash(given: str) -> bytes:
    if isinstance(given, str) and "PRIVATE KEY" in given:
        raise UsageError("A private key is not a hash: expected the 64 hexadecimal digits that `verify` printed.")
    if not isinstance(given, str) or not _HASH.fullmatch(given.strip()):
        raise UsageError(f"{given!r} is not a hash: expected the 64 hexadecimal digits that `verify` printed.")
    return bytes.fromhex(given.strip())
