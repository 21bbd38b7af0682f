"""Answers kept beside the log. They are outside the chain, and deleting them changes nothing but speed."""

from contextlib import suppress
from hashlib import sha256

from sqlalchemy import bindparam, select

from ..events.errors import FallenAngelError
from .backends.database import Database
from .format.chain import link_at
from .format.schema import cache

_HAS_KEY = cache.c.key == bindparam("wanted")
_ENTRY = select(cache.c.position, cache.c.hash, cache.c.checksum, cache.c.blob).where(_HAS_KEY)


class Cache:
    """Blobs by key, each worked out from the log up to a position."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, key: str) -> tuple[int, bytes] | None:
        """An entry's position and blob. One that is damaged, or was made from another log, reads as absent."""
        with suppress(FallenAngelError), self._database.reading() as connection:
            match tuple(connection.execute(_ENTRY, {"wanted": key}).first() or ()):
                case (int(position), bytes(chain_hash), checksum, bytes(blob)):
                    link = link_at(connection, position)
                    if link and link.hash == chain_hash and checksum == _checksum(key, chain_hash, blob):
                        return position, blob
        return None

    def put(self, key: str, position: int, blob: bytes) -> None:
        """Keeps an entry in place of any with its key, unless the database is busy, full or read-only."""
        with suppress(FallenAngelError), self._database.writing_if_free() as connection:
            if link := link_at(connection, position):
                entry = {"key": key, "position": position, "hash": link.hash, "blob": blob}
                connection.execute(cache.delete().where(_HAS_KEY), {"wanted": key})
                connection.execute(cache.insert(), {**entry, "checksum": _checksum(key, link.hash, blob)})

    def keys(self) -> list[str]:
        """Every key in order, even those whose entry `get` would refuse."""
        with self._database.reading() as connection:
            return sorted(connection.scalars(select(cache.c.key)))

    def clear(self) -> None:
        with self._database.writing() as connection:
            connection.execute(cache.delete())


def _checksum(key: str, chain_hash: bytes, blob: bytes) -> bytes:
    digest = sha256(sha256(key.encode()).digest() + chain_hash)
    digest.update(blob)
    return digest.digest()
