"""Which of a batch's events went into the log, and which it had already, kept in a byte for each."""

from collections.abc import Callable, Iterator, Sequence

from ...events.batches.batch import Batch
from ...events.batches.spool import Spool
from ...events.models import Issued, PoolIssued, Retracted
from ...events.records import encoding
from .identity import Identities
from .warnings import Placed
from .writer import Entry


class Added:
    """Only the events that every ingest asks about are kept. To go through all is to read the batch again."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._shared = batch.events.shared_ids() if isinstance(batch.events, Spool) else None
        self._taken = bytearray()
        self.count = 0
        self.bonds: set[str] = set()
        self.issued: list[Placed] = []
        self.corrections: list[Placed] = []

    def identities(self) -> Identities:
        """For going through the batch from its beginning."""
        return Identities(self._shared)

    def take(self, taken: bytearray, entries: Sequence[Entry]) -> None:
        """`taken` tells of each of the batch's next events whether it is among the `entries`."""
        self._taken += taken
        self.count += len(entries)
        for event, event_id, _, line in entries:
            if bond := getattr(event, "bond", None):
                self.bonds.add(bond)
            if type(event) is Issued or type(event) is PoolIssued:
                self.issued.append((event, event_id, line))
            if event.replaces or type(event) is Retracted:
                self.corrections.append((event, event_id, line))

    def first_line(self) -> int:
        return self._batch.lines[self._taken.index(1)]

    def __iter__(self) -> Iterator[Placed]:
        return self.about(None)

    def about(self, bonds: set[str] | None) -> Iterator[Placed]:
        """Those about some bonds, or all. Equal events have one bond, so the others do not bear on their ids."""
        return _marked(self._batch, self._taken, self.identities(), bonds)


class Duplicates:
    """The events that the log had already. Those of a spooled file are only marked, and read again at need."""

    def __init__(self, batch: Batch, identities: Callable[[], Identities]) -> None:
        self._batch, self._identities = batch, identities
        self._marks = bytearray(len(batch.events)) if isinstance(batch.events, Spool) else None
        self._kept: list[Placed] = []
        self.count = 0

    def add(self, place: int, placed: Placed) -> None:
        self.count += 1
        if self._marks is None:
            self._kept.append(placed)
        else:
            self._marks[place] = True

    def __iter__(self) -> Iterator[Placed]:
        if self._marks is None:
            return iter(self._kept)
        return _marked(self._batch, self._marks, self._identities(), None)


def _marked(batch: Batch, marks: bytearray, ids: Identities, bonds: set[str] | None) -> Iterator[Placed]:
    if True not in marks:
        return
    for event, line, marked in zip(batch.events, batch.lines, marks, strict=True):
        if bonds is None or getattr(event, "bond", None) in bonds:
            event_id = event.id or ids.derived(encoding.content(event))
            if marked:
                yield event, event_id, line
