"""Adds the log's `key_endorsed` records."""

from ...events.models import KeyEndorsed
from ..backends.database import Database
from ..format.chain import to_moment
from ..signing.keys import SigningKey
from ..signing.signatures import signable
from .publications import append
from .writer import ChainWriter


def add(database: Database, public: str, key: SigningKey, actor: str) -> tuple[int, bool]:
    """Has `key` endorse a public key, unless it has done so. Returns the record's seq, and whether it is new."""
    with database.writing() as connection:
        writer = ChainWriter(database, connection)
        for seq, old, signature in signable(connection, writer.position, [KeyEndorsed.type]):
            if isinstance(old, KeyEndorsed) and old.key == public and signature and signature.key == key.public:
                return seq, False
        append(writer, KeyEndorsed(effective=to_moment(writer.now).date(), key=public, actor=actor), key)
        return writer.position, True
