"""Fills an empty log from an export. All that the chain does not cover is worked out afresh from the payloads."""

from collections.abc import Iterator
from itertools import groupby, islice

import msgspec

from ...events.errors import FallenAngelError
from ...events.garbage import collector_paused
from ...events.models import MODELS
from ...events.records.encoding import decoder, type_of
from ..backends.database import Database
from ..format.chain import Link, last_link
from ..prices.blocks import Unpacked
from ..prices.packing import Block
from ..prices.spans import rebuild_spans
from ..reading.provenance import seqs
from ..writing.writer import ChainWriter, Entry
from .export_reader import Checked, ExportReader

_EVENTS_AT_ONCE = 5000


def restore(database: Database, name: str, export: ExportReader) -> Link:
    """Stores the whole export or none of it, and returns its last link."""
    with collector_paused(), database.writing() as connection:
        writer = ChainWriter(database, connection)
        if writer.position:
            raise FallenAngelError(
                f"{name} already holds a log, which ends at record {writer.position}. An export is restored only "
                "into a new or empty one: name another with --db."
            )
        restorer = _Restorer(writer, export)
        for (file, are_blocks), run in groupby(export, lambda line: (line.record.file, bool(line.record.data))):
            (restorer.add_blocks if are_blocks else restorer.add_events)(file, run)
        rebuild_spans(connection)
        return last_link(connection)


class _Restorer:
    """A hash shows that a record is as it was written, not that it makes sense. So each is read before it goes in."""

    def __init__(self, writer: ChainWriter, export: ExportReader) -> None:
        self._writer = writer
        self._export = export

    def add_events(self, file: str, lines: Iterator[Checked]) -> None:
        while some := list(islice(lines, _EVENTS_AT_ONCE)):
            entries = list(map(self._entry, some))
            self._check_ids(some, [event_id for _, event_id, _, _ in entries])
            self._writer.add_events(file, entries, [line.recorded_at for line in some])

    def add_blocks(self, file: str, lines: Iterator[Checked]) -> None:
        for line in lines:
            block = self._block(line)
            self._check_ids([line], [block.id])
            self._writer.add_blocks(file, [block], line.recorded_at)

    def _entry(self, line: Checked) -> Entry:
        payload = line.record.payload.encode()
        try:
            if (kind := type_of(payload)) not in MODELS:
                raise self._unreadable(line, f"{kind[:80]!r} is no type of event that this release knows")
            event = decoder(kind)(payload)
        except (msgspec.DecodeError, RecursionError) as error:
            raise self._unreadable(line, str(error)) from None
        if not event.id:
            raise self._unreadable(line, "it has no id")
        return event, event.id, payload, line.record.line

    def _block(self, line: Checked) -> Block:
        payload, data = line.record.payload.encode(), line.record.data
        try:
            summary = Unpacked(payload, data).checked().summary
        except FallenAngelError as error:
            raise self._unreadable(line, str(error).removesuffix(".")) from None
        return Block(summary.id, payload, data, summary.first_day, summary.last_day, line.record.line)

    def _check_ids(self, lines: list[Checked], ids: list[str]) -> None:
        taken = set(seqs(self._writer.connection, ids))
        for line, record_id in zip(lines, ids, strict=True):
            if record_id in taken:
                raise self._export.refusal(line.at, f"an earlier record already has the id {record_id[:80]!r}")
            taken.add(record_id)

    def _unreadable(self, line: Checked, cause: str) -> FallenAngelError:
        return self._export.refusal(line.at, f"the payload of record {line.record.seq} cannot be read ({cause})")
