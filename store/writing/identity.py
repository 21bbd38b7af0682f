"""What makes two events the same one, for an ingest and for its dry run alike."""

from ...events.batches.spool import id_hash
from ...events.errors import BadRecord
from ...events.models import Event
from ...events.records import encoding


class Identities:
    """The ids of one file's events, asked for in order. Equal events with no id are told apart by their count."""

    def __init__(self, shared: set[int] | None = None) -> None:
        """Given the ids that a spooled file may have more than once, it remembers no other."""
        self._shared = shared
        self._counts: dict[str, int] = {}

    def may_recur(self, event_id: str) -> bool:
        return self._shared is None or id_hash(event_id) in self._shared

    def derived(self, content: bytes) -> str:
        first = encoding.derived_id(content, 1)
        if not self.may_recur(first):
            return first
        count = self._counts[first] = self._counts.get(first, 0) + 1
        return first if count == 1 else encoding.derived_id(content, count)


def conflict(file: str, line: int, event: Event, event_id: str, first_file: str, first_line: int) -> BadRecord:
    """The fault of an event whose id was first given to other content."""
    expected = (
        f"an id of its own: {first_file}, line {first_line} has this one with other content. "
        f"To correct that event, give this one a new id and replaces={event_id}"
    )
    return BadRecord(file, line, "id", event_id, expected, encoding.record(event))
