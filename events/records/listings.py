"""Events that `ingest` made from one day's list of bonds. Their `source` names the list and its day."""

import re
from datetime import date

from ..models import Event

_SOURCE = re.compile(r"(?:MSPD|CRSP|snapshot) of (\d{4}-\d\d-\d\d)")


def listing_day(event: Event) -> date | None:
    """The day of the statement or snapshot that gave an event. None for one that was sent as an event."""
    match = _SOURCE.fullmatch(event.source or "")
    try:
        return date.fromisoformat(match[1]) if match else None
    except ValueError:
        return None
