"""Writes and signs the log's `published` and `key_endorsed` records. No correction can hide one."""

from dataclasses import replace
from datetime import datetime
from itertools import count
from typing import TypeVar

from sqlalchemy import Connection

from ...events.models import Event, KeyEndorsed, Published
from ...events.records import encoding
from ..backends.database import Database
from ..format.chain import to_moment
from ..reading.provenance import seqs
from ..reading.publications import publication_records
from ..signing import signatures
from ..signing.keys import SigningKey
from .writer import ChainWriter

#: The file that publications are recorded as coming from.
ORIGIN = "publish"

_E = TypeVar("_E", bound=Event)


def published(connection: Connection, position: int) -> list[Published]:
    """Every publication up to a position, in log order, without its list."""
    return [record.published for record in publication_records(connection, position)]


def unused_id(connection: Connection, content: bytes) -> str:
    """The first id derived from this content that no record has."""
    ids = (encoding.derived_id(content, number) for number in count(1))
    return next(each for each in ids if not seqs(connection, [each]))


def append(writer: ChainWriter, new: _E, key: SigningKey | None) -> _E:
    """Writes a publication of any kind, and returns it with its id. A key signs it together with the chain's head."""
    content = encoding.content(new)
    event_id = unused_id(writer.connection, content)
    payload = encoding.payload(content, event_id, None)
    if key:
        assert new.type in signatures.SIGNED_TYPES, "`verify` would not read this signature"
        signed = signatures.message(writer.position + 1, writer.now, ORIGIN, 1, writer.head, payload)
        payload = signatures.with_signature(payload, key, signed)
    writer.add_events(ORIGIN, [(new, event_id, payload, 1)])
    return replace(new, id=event_id)


def awaits_signature(connection: Connection, old: Event, key: SigningKey | None) -> bool:
    """Whether a stored publication is to be written again though nothing in it has changed, to get it signed."""
    return key is not None and not signatures.is_signed(connection, old)


def add(
    database: Database, new: Published, key: SigningKey | None = None, now: datetime | None = None
) -> tuple[Published, bool]:
    """Appends a publication, unless its month's latest says the same or was worked out from a longer log.

    Returns the month's latest, and whether that is the new one. The writer's lock covers the check and the write.
    """
    with database.writing() as connection:
        writer = ChainWriter(database, connection, now)
        earlier = [old for old in published(connection, writer.position) if old.index == new.index]
        if latest := next((old for old in reversed(earlier) if old.month == new.month), None):
            same = (latest.rules, latest.digest) == (new.rules, new.digest)
            if same and not awaits_signature(connection, latest, key):
                return latest, False
            if not same and latest.position > new.position:
                return latest, False
        return append(writer, new, key), True


def endorse(database: Database, public: str, key: SigningKey, actor: str) -> tuple[int, bool]:
    """Has `key` endorse a public key, unless it has done so. Returns the record's seq, and whether it is new."""
    with database.writing() as connection:
        writer = ChainWriter(database, connection)
        for seq, old, signature in signatures.signable(connection, writer.position, [KeyEndorsed.type]):
            if isinstance(old, KeyEndorsed) and old.key == public and signature and signature.key == key.public:
                return seq, False
        append(writer, KeyEndorsed(effective=to_moment(writer.now).date(), key=public, actor=actor), key)
        return writer.position, True
