"""The alerts that the service has raised."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Annotated, Literal

from ....events.errors import FallenAngelError, UsageError
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog
from ...api.rows import Rows
from ...formats import plain

Kind = Literal[
    "entry_projected",
    "entry_withdrawn",
    "exit_projected",
    "exit_withdrawn",
    "market_changed",
    "profile_published",
    "profile_restated",
    "restatement_withdrawn",
    "file_held",
    "publication_held",
    "feed_down",
    "feed_back",
]

UNWATCHED = "No service has watched this log for alerts. `fallenangel serve` does if its configuration has [alerts]."

_AT_ONCE = 1_000


@dataclass(frozen=True, slots=True)
class Alert:
    """A change that the service saw with the log at `position`. No other alert, of any log, has its `id`.

    `subject` is a bond, a country, a held item's number or a feed. `events` are the ids behind the change.
    """

    number: int
    id: str
    raised_at: datetime
    kind: Kind
    position: int
    index: str | None
    month: str | None
    subject: str | None
    message: str
    events: tuple[str, ...]


@Command(
    "List the alerts that the service has raised.",
    example="alerts --after 120",
    route="/alerts",
    columns=("number", "raised_at", "kind", "message"),
    doing=None,
    kind="upkeep",
)
def alerts(db: OpenLog, *, after: Annotated[int, Option("Only those after this number.", "N")] = 0) -> Rows[Alert]:
    """The alerts in the order of their numbers, which have no gaps. To follow them, ask again after the last."""
    last = last_alert(db)
    if type(after) is not int or not 0 <= after <= last:
        raise UsageError(f"No alert can come after {after!r}: expected a number from 0 to {last}, the latest.")
    notes = [] if last or is_watched(db) else [UNWATCHED]
    return Rows(Alert, lambda: read_alerts(db, after, last), position=db.position(None), notes=notes)


def last_alert(db: OpenLog) -> int:
    from ....store.writing.alerts import last_number

    with db.store().database.reading() as connection:
        return last_number(connection)


def is_watched(db: OpenLog) -> bool:
    from ....store.writing.alerts import has_marks

    with db.store().database.reading() as connection:
        return has_marks(connection)


def read_alerts(db: OpenLog, after: int, last: int) -> Iterator[Alert]:
    from ....store.writing.alerts import alerts_between

    for start in range(after, last, _AT_ONCE):
        with db.store().database.reading() as connection:
            rows = alerts_between(connection, start, min(start + _AT_ONCE, last))
        yield from (_decoded(*row) for row in rows)


def as_message(alert: Alert) -> str:
    """One line of JSON in ASCII, the same for every destination and for `follow`."""
    return json.dumps(asdict(alert), default=plain)


def _decoded(number: int, raised_at: datetime, content: bytes) -> Alert:
    try:
        fields = json.loads(content)
        return Alert(number=number, raised_at=raised_at, **fields | {"events": tuple(fields["events"])})
    except (ValueError, TypeError, KeyError):
        raise FallenAngelError(f"Alert {number} is damaged in the table `alerts`.") from None
