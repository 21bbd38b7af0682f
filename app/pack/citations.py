"""The records that a pack cites, and no others: vendors' data is licensed."""

import json
from collections.abc import Collection, Iterable, Iterator

from ...events.models import LevelsPublished, Published
from ...events.records.encoding import record
from ...store.archive.excerpts import excerpts
from ...store.log import Record, Store
from ...store.reading.listing import Listing
from .rows import PackedEvent

_OWN_COLUMNS = ("id", "type", "effective", "announced", "bond", "ticker")


def cited(store: Store, position: int, ids: Iterable[str]) -> list[Record]:
    """The events with these ids and those that they correct, in log order. A price comes without its block."""
    listing = Listing(store.database, position)
    found: list[Record] = []
    asked: set[str] = set()
    unasked = set(ids)
    while unasked:
        asked |= unasked
        more = listing.with_ids(unasked)
        found += more
        corrected = (name for each in more for name in (each.event.replaces, getattr(each.event, "target", None)))
        unasked = {name for name in corrected if name} - asked
    return sorted(found, key=lambda each: (each.seq, len(each.event.id or ""), each.event.id))


def readable(records: Iterable[Record]) -> Iterator[PackedEvent]:
    """The events as rows. Publications have tables of their own."""
    for seq, recorded_at, origin, event, cancelled in records:
        if not isinstance(event, Published | LevelsPublished):
            fields = record(event)
            details = {name: value for name, value in fields.items() if name not in _OWN_COLUMNS}
            dated = fields["id"], event.type, event.effective, event.public
            yield PackedEvent(
                seq, recorded_at, *dated, fields.get("bond"), fields.get("ticker"), details, origin, cancelled
            )


def as_hashed(store: Store, seqs: Collection[int]) -> Iterator[bytes]:
    """The lines of records.jsonl: all that each record's hash covers. Of a block of prices, only its hash is given."""
    for previous, line in excerpts(store.database, seqs):
        fields: dict[str, object] = {"seq": line.seq, "previous": previous.hex(), "hash": line.hash}
        if not line.data:
            fields |= {"recorded_at": line.recorded_at, "file": line.file, "line": line.line, "payload": line.payload}
        yield f"{json.dumps(fields)}\n".encode()
