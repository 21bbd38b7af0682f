"""Typed answers kept in the store's cache, under keys that name the engine and the rulebook that made them."""

from functools import cache
from typing import NamedTuple, TypeVar

import msgspec

from ..engine.rulebook.rulebook import Rulebook
from ..events.records.encoding import read_subclass, write_subclass
from ..store.log import Store
from .fingerprints import fingerprint_of

_T = TypeVar("_T")

#: In place of a rulebook's digest, in the key of what `check` keeps.
CHECK = "check"


@cache
def engine_fingerprint() -> str:
    """A hash of the code and data that answers depend on, so that no upgrade can be served an older one's answer."""
    return fingerprint_of("events", "engine", "replay")


class Key(NamedTuple):
    """The parts of an entry's key. `rules` is the start of a rulebook's digest."""

    engine: str
    rules: str
    name: str

    @classmethod
    def of(cls, rulebook: Rulebook, name: str) -> "Key":
        return cls(engine_fingerprint(), rulebook.digest[:32], name)

    def __str__(self) -> str:
        return "/".join(self)


class Entry(NamedTuple):
    """An answer, with the text of the rulebook that gave it, so that an audit needs no file to work it out again."""

    rulebook: str
    answer: msgspec.Raw

    @classmethod
    def read(cls, blob: bytes) -> "Entry":
        return msgspec.msgpack.decode(blob, type=cls)

    def answer_as(self, kind: type[_T]) -> _T:
        return msgspec.msgpack.decode(self.answer, type=kind, dec_hook=read_subclass)


class RulebookCache:
    """One rulebook's part of the cache. Entries are MessagePack, checked against their type when they are read.

    `cache_audit.py` must know how to work out each kind of entry again.
    """

    def __init__(self, store: Store, rulebook: Rulebook, *, enabled: bool) -> None:
        self._cache = store.cache if enabled else None
        self._rulebook = rulebook
        self.enabled = enabled

    def get(self, name: str, kind: type[_T]) -> tuple[int, _T] | None:
        """An entry, and the position that it was worked out at."""
        kept = self._cache.get(str(Key.of(self._rulebook, name))) if self._cache else None
        try:
            return kept and (kept[0], Entry.read(kept[1]).answer_as(kind))
        except (msgspec.DecodeError, UnicodeError):
            return None

    def put(self, name: str, position: int, value: object) -> None:
        if self._cache:
            blob = msgspec.msgpack.encode((self._rulebook.text, value), enc_hook=write_subclass)
            self._cache.put(str(Key.of(self._rulebook, name)), position, blob)
