"""Turns the ids in a cause into a sentence, batch by batch. Its length does not grow with their number."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from textwrap import shorten

from ....engine.rulebook.corrections import Correction
from ....events.models import Event, Retracted
from ....store.log import Record, Store
from ....store.reading.batches import StoredBatch
from ....store.reading.listing import Listing
from ..publication_rows import Restatement
from .event_words import counted, listed, stated

#: The causes that are not records.
RULEBOOK, ENGINE = "rulebook", "engine"

_NOT_RECORDS = {
    **{each.cause: f"a corrected rule: {each.text}" for each in Correction},
    RULEBOOK: "a change of the rulebook",
    ENGINE: "an engine that does not reproduce the publication",
}
#: A sentence names this many batches, those with most records, and counts the rest.
_MOST_BATCHES = 3
#: A batch with more records than this in a cause has them counted, not stated.
_MOST_STATED = 2
_LONGEST_REASON = 120
_FEW_ROWS = 10


def cause_sentences(store: Store, position: int, causes: Iterable[Collection[str]]) -> list[str]:
    """A sentence for each cause, such as "4,038 ratings from vendor.csv (batch 2, sent by ann on 2024-05-02)".

    A cause holds ids of events or prices, and the names of corrected rules, `rulebook` or `engine`. An empty one gives
    an empty sentence. The log is read once, so ask about all causes together.
    """
    given = [frozenset(cause) for cause in causes]
    if not any(given):
        return [""] * len(given)
    cited = _Cited(store, position, frozenset().union(*given) - _NOT_RECORDS.keys())
    sentences = {cause: cited.sentence(cause) for cause in set(given)}
    return [sentences[cause] for cause in given]


def explained(store: Store, position: int, rows: Sequence[Restatement]) -> list[Restatement]:
    """These rows, each with the sentence for its cause."""
    sentences = cause_sentences(store, position, [row.cause for row in rows])
    return [replace(row, explanation=sentence) for row, sentence in zip(rows, sentences, strict=True)]


def overview(store: Store, position: int, rows: Sequence[Restatement]) -> Iterator[str]:
    """One sentence for all of the rows, if they are too many to take in."""
    if len(rows) > _FEW_ROWS:
        changes = listed([f"{n:,} {change}" for change, n in sorted(Counter(row.change for row in rows).items())])
        [sentence] = cause_sentences(store, position, [{cause for row in rows for cause in row.cause}])
        yield f"In all, {changes}. The cause: {sentence}."


def sent(batch: StoredBatch) -> str:
    """As in "vendor.csv (batch 2, sent by ann on 2024-05-02)". A batch of format 1 has no sender."""
    name = re.split(r"[/\\]", batch.file)[-1] or batch.file
    return f"{name} (batch {batch.number}, sent {_by(batch)})"


def undo(batch: StoredBatch) -> str:
    """As in "the undo of batch 2: The wrong file (batch 3, by ann on 2024-05-02)", for a batch that is an undo."""
    assert batch.retraction
    reason = shorten(batch.retraction.note or "", _LONGEST_REASON, placeholder="...")
    return f"the undo of batch {batch.retraction.undoes}: {reason} (batch {batch.number}, {_by(batch)})"


def _by(batch: StoredBatch) -> str:
    who = f"by {batch.opening.actor} " if batch.opening else ""
    return f"{who}on {batch.recorded_at.date()}"


class _Cited:
    """The records that some causes name, with their batches and what they retract."""

    def __init__(self, store: Store, position: int, ids: Collection[str]) -> None:
        listing, self._batches = Listing(store.database, position), store.batches(position)
        self._records = {record.event.id: record for record in listing.with_ids(ids)}
        self._places = {record_id: place for place, record_id in enumerate(self._records)}
        events = (record.event for record in self._records.values())
        targets = {event.target for event in events if isinstance(event, Retracted) and not event.undoes}
        self._targets = {record.event.id: record.event for record in listing.with_ids(targets)}

    def sentence(self, cause: frozenset[str]) -> str:
        by_batch: dict[int, list[Record]] = defaultdict(list)
        unknown = set(cause - _NOT_RECORDS.keys())
        for record_id in sorted(unknown & self._records.keys(), key=self._places.__getitem__):
            if batch := self._batches.holding(self._records[record_id].seq):
                by_batch[batch.number].append(self._records[record_id])
                unknown.remove(record_id)
        largest = sorted(by_batch, key=lambda number: -len(by_batch[number]))
        named = largest if len(largest) <= _MOST_BATCHES + 1 else largest[:_MOST_BATCHES]
        parts = [self._of_batch(self._batches.numbered(number), by_batch[number]) for number in sorted(named)]
        if rest := largest[len(named) :]:
            types = (record.event.type for number in rest for record in by_batch[number])
            parts.append(f"{counted(types)} from {len(rest):,} other batches")
        if unknown:
            parts.append(f"record {min(unknown)}" if len(unknown) == 1 else f"{len(unknown):,} other records")
        return "; ".join([*parts, *(words for name, words in _NOT_RECORDS.items() if name in cause)])

    def _of_batch(self, batch: StoredBatch, records: list[Record]) -> str:
        if batch.retraction:
            return undo(batch)
        since = ", since undone" if batch.undone_by else ""
        if len(records) > _MOST_STATED:
            return f"{counted(record.event.type for record in records)} from {sent(batch)}{since}"
        return f"{', and '.join(self._stated(record.event) for record in records)}, from {sent(batch)}{since}"

    def _stated(self, event: Event) -> str:
        if isinstance(event, Retracted) and event.target in self._targets:
            return f"the retraction of {stated(self._targets[event.target])}"
        return stated(event) + (f", in place of {event.replaces}" if event.replaces else "")
