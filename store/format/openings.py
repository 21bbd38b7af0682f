"""What the first record of a batch says of the batch, in the last member of its payload, `batch`.

So the chain covers it and an export carries it, and it takes no `seq`. Its record has a mention in the role `batch`.
"""

import getpass
import os

import msgspec

from ...events.batches.batch import Batch
from ...events.errors import FallenAngelError, UsageError
from .columns import Mention

ROLE = "batch"
LONGEST_ACTOR = 200
_MARK = b',"batch":{'


class Opening(msgspec.Struct, frozen=True, omit_defaults=True):
    """`records` counts the events and prices that were sent, and `skipped` the records that gave none.

    A first load that brings its own times may take its files in turns. A later turn `continues` from the first seq.
    """

    actor: str
    records: int
    skipped: int = 0
    sha256: str | None = None
    continues: int | None = None

    def continued_from(self, seq: int) -> "Opening":
        return msgspec.structs.replace(self, continues=seq)


class _Payload(msgspec.Struct):
    batch: Opening | None = None


def opening_of(batch: Batch, actor: str) -> Opening:
    bad = len({(fault.line, id(fault.record)) for fault in batch.faults})
    return Opening(actor, len(batch.events) + len(batch.prices or ()), batch.skipped.total() + bad, batch.sha256)


def with_opening(payload: bytes, opening: Opening) -> bytes:
    return b'%b,"batch":%b}' % (payload[:-1], msgspec.json.encode(opening))


def opening_in(payload: bytes) -> Opening | None:
    if _MARK not in payload:
        return None
    try:
        return msgspec.json.decode(payload, type=_Payload).batch
    except (msgspec.DecodeError, UnicodeError) as error:
        raise FallenAngelError(f"What a record says of its batch cannot be read ({error}).") from None


def mentions_in(payload: bytes) -> list[Mention]:
    """A batch is looked up by its file's SHA-256, which is empty if it came in no file."""
    opening = opening_in(payload)
    return [(ROLE, opening.sha256 or "")] if opening else []


def sender(actor: str | None) -> str:
    """The name that is given, or else that of the user who runs this program."""
    if actor is None:
        try:
            return getpass.getuser().encode(errors="backslashreplace").decode()
        except (KeyError, OSError):  # A container may run as a number that has no name.
            return f"uid {os.getuid()}" if hasattr(os, "getuid") else "unknown"
    if not (isinstance(actor, str) and actor.strip() and len(actor) <= LONGEST_ACTOR and actor.isprintable()):
        raise UsageError(f"{actor!r:.80} is not an actor: expected plain text of 1 to {LONGEST_ACTOR} characters.")
    return actor
