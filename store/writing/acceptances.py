"""Adds the log's `doubt_accepted` records."""

from collections.abc import Sequence
from dataclasses import replace

from ...events.models import DoubtAccepted
from ...events.records import encoding
from ..backends.database import Database
from ..format.schema import records
from ..reading.standing import PAYLOADS, UP_TO_POSITION, standing_in
from .publications import unused_id
from .writer import ChainWriter, Entry

#: The file that acceptances are recorded as coming from.
ORIGIN = "accept"

_ACCEPTED = PAYLOADS.where(records.c.type == DoubtAccepted.type, UP_TO_POSITION)


def add(database: Database, acceptances: Sequence[DoubtAccepted]) -> list[tuple[DoubtAccepted, bool]]:
    """Appends those whose doubts have none standing. Returns the one that stands for each, and whether it is new."""
    with database.writing() as connection:
        writer = ChainWriter(database, connection)
        stored = standing_in(connection, writer.position, connection.execute(_ACCEPTED, {"position": writer.position}))
        standing = {_subject(event): event for event in stored if isinstance(event, DoubtAccepted)}
        entries: list[Entry] = []
        outcomes = []
        for new in acceptances:
            if added := (subject := _subject(new)) not in standing:
                content = encoding.content(new)
                event_id = unused_id(connection, content)
                entries.append((new, event_id, encoding.payload(content, event_id, None), len(entries) + 1))
                standing[subject] = replace(new, id=event_id)
            outcomes.append((standing[subject], added))
        if entries:
            writer.add_events(ORIGIN, entries)
        return outcomes


def _subject(acceptance: DoubtAccepted) -> object:
    return acceptance.doubt or (acceptance.kind, acceptance.about)
