"""The events of a file that is too large for memory, kept in a temporary file."""

import marshal
import re
import weakref
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from tempfile import TemporaryFile, gettempdir
from typing import overload

from ..errors import FallenAngelError
from ..models import Event
from ..records import encoding

#: A file with more events than this is spooled.
MOST_IN_MEMORY = 600_000
CHUNK_EVENTS = 10_000

_COUNTED_ID = re.compile(r"([0-9a-f]{20})-.*")


class Spool(Sequence[Event]):
    """Events in order. Memory holds a chunk or two of them, and a hash of each one's id."""

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self._file = TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._size = CHUNK_EVENTS
        #: Where each chunk begins and ends in the file, and the models in it.
        self._chunks: list[tuple[int, int, set[type[Event]]]] = []
        self._unwritten: list[Event] = []
        self._last_read: tuple[int, list[Event]] = (-1, [])
        self._id_hashes = array("q")
        for event in events:
            self.append(event)

    def append(self, event: Event) -> None:
        self._unwritten.append(event)
        if len(self._unwritten) == self._size:
            self._write()

    def __len__(self) -> int:
        return len(self._chunks) * self._size + len(self._unwritten)

    def __iter__(self) -> Iterator[Event]:
        for number in range(len(self._chunks) + 1):
            yield from self._chunk(number)

    @overload
    def __getitem__(self, place: int) -> Event: ...
    @overload
    def __getitem__(self, place: slice) -> list[Event]: ...
    def __getitem__(self, place: int | slice) -> Event | list[Event]:
        places, size = range(len(self)), self._size
        if isinstance(place, slice):
            return [self._chunk(each // size)[each % size] for each in places[place]]
        return self._chunk(places[place] // size)[places[place] % size]

    def models(self) -> set[type[Event]]:
        return set(map(type, self._unwritten)).union(*(models for _, _, models in self._chunks))

    def of_types(self, kinds: type[Event] | tuple[type[Event], ...]) -> Iterator[tuple[int, Event]]:
        """The events of some types or their subtypes, each after its place. No other is decoded."""
        for number, (_, _, models) in enumerate(self._chunks):
            if wanted := {model.type for model in models if issubclass(model, kinds)}:
                for place, (kind, payload) in enumerate(self._read(number), number * self._size):
                    if kind in wanted:
                        yield place, encoding.decoder(kind)(payload)
        rest = enumerate(self._unwritten, len(self._chunks) * self._size)
        yield from ((place, event) for place, event in rest if isinstance(event, kinds))

    def at(self, places: Iterable[int]) -> Iterator[tuple[int, Event]]:
        """The events at some ascending places, each after its place. No other is decoded."""
        for number, some in groupby(places, lambda place: place // self._size):
            if number == len(self._chunks):
                yield from ((place, self._unwritten[place % self._size]) for place in some)
                continue
            rows = self._read(number)
            for place in some:
                kind, payload = rows[place % self._size]
                yield place, encoding.decoder(kind)(payload)

    def shared_ids(self) -> set[int]:
        """The `id_hash` of every id that may be given, or derived, more than once."""
        last = [_hash_of(event, encoding.content(event)) for event in self._unwritten]
        return repeated(self._id_hashes + array("q", last))

    def _write(self) -> None:
        rows = []
        for event in self._unwritten:
            content = encoding.content(event)
            self._id_hashes.append(_hash_of(event, content))
            rows.append((event.type, encoding.payload(content, event.id, event.source)))
        start = self._file.seek(0, 2)
        left = memoryview(marshal.dumps(rows))
        try:
            while left:
                left = left[self._file.write(left) :]
        except OSError as error:
            advice = "Make room there, or name another folder in TMPDIR"
            raise FallenAngelError(f"Cannot keep a large file in {gettempdir()}: {error.strerror}. {advice}.") from None
        self._chunks.append((start, self._file.tell(), set(map(type, self._unwritten))))
        self._unwritten = []

    def _read(self, number: int) -> list[tuple[str, bytes]]:
        start, end, _ = self._chunks[number]
        self._file.seek(start)
        rows: list[tuple[str, bytes]] = marshal.loads(self._file.read(end - start))
        return rows

    def _chunk(self, number: int) -> list[Event]:
        if number == len(self._chunks):
            return self._unwritten
        if self._last_read[0] != number:
            self._last_read = number, [encoding.decoder(kind)(payload) for kind, payload in self._read(number)]
        return self._last_read[1]


def id_hash(event_id: str) -> int:
    """The same for all the ids that are derived from one content, whatever their count."""
    counted = _COUNTED_ID.fullmatch(event_id) if len(event_id) > 20 else None
    return hash(counted[1] if counted else event_id)


def repeated(hashes: Sequence[int]) -> set[int]:
    """The hashes that occur more than once, found in eight bytes for each."""
    if len(hashes) <= CHUNK_EVENTS:  # Too few to repay the import.
        return {each for each, count in Counter(hashes).items() if count > 1}
    import numpy as np

    ordered = np.fromiter(hashes, np.int64)
    ordered.sort()
    return set(np.unique(ordered[1:][ordered[1:] == ordered[:-1]]).tolist())


def _hash_of(event: Event, content: bytes) -> int:
    return id_hash(event.id or encoding.derived_id(content, 1))
