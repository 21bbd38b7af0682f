"""The stored events, as they were written."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated, Any

from ....events.errors import NotFoundError, UsageError
from ...api.declaration import Command, Option
from ...api.open_log import OpenLog
from ...api.options import KnownAt
from ...api.rows import Rows

if TYPE_CHECKING:
    from ....store.log import Record

TABLE_COLUMNS = ("seq", "recorded_at", "id", "type", "effective", "announced", "bond", "ticker", "cancelled", "details")
#: Those with columns of their own, and a published list, which is too long for a cell.
_NOT_DETAILS = ("id", "type", "effective", "announced", "bond", "ticker", "list")


@dataclass(frozen=True, slots=True)
class LogRecord:
    """One stored event. The prices of one block share a `seq`.

    `details` holds its other fields, numbers as exact text. `origin` is the file and line that it came from, and
    `cancelled` says that it has been replaced or retracted. A publication's list is left out: see `published`.
    """

    seq: int
    recorded_at: datetime
    id: str
    type: str
    effective: date
    announced: date
    bond: str | None
    ticker: str | None
    details: dict[str, Any]
    origin: str
    cancelled: bool


@Command(
    "Show the stored events, in the order they were recorded.",
    example="log --bond HARBOR-28",
    route="/log",
    doing=None,
)
def log(
    db: OpenLog,
    bond: Annotated[str | None, Option("Only what bears on this bond, its ticker's too.", "BOND")] = None,
    *,
    last: Annotated[int | None, Option("Only the last N events.", "N")] = None,
    after: int = 0,
    known_at: KnownAt = None,
) -> Rows[LogRecord]:
    """The events in log order: all or those that bear on one bond, and only the `last` so many if that is given.

    `after` leaves out those up to a seq. A loop over the whole log reads it piece by piece. `len` and indexing
    bring all of it into memory.
    """
    from ....events.records.encoding import record
    from ....store.reading.listing import Listing as Stored

    def row(stored: "Record") -> LogRecord:
        return _row(stored, record(stored.event))

    if type(after) is not int or after < 0:
        raise UsageError(f"{after!r} is not a seq: expected a whole number, 0 or more.")
    position = db.position(known_at)
    store = db.store()
    if bond is None and last is None:
        return db.answer(LogRecord, lambda: map(row, Stored(store.database, position).whole(after)), position)
    name = None if bond is None else _named_in_log(db, bond, position)
    found = store.records(position, bond=name, last=last)
    return db.answer(LogRecord, (row(stored) for stored in found if stored.seq > after), position)


def _named_in_log(db: OpenLog, name: str, position: int) -> str:
    """As `OpenLog.bond`, but a bond whose issue is missing or retracted still has events to show."""
    try:
        return db.bond(name, position)
    except NotFoundError:
        if name.isprintable() and any(db.store().records(position, bond=name, last=1)):
            return name
        raise


def _row(stored: "Record", fields: dict[str, Any]) -> LogRecord:
    event = stored.event
    return LogRecord(
        seq=stored.seq,
        recorded_at=stored.recorded_at,
        id=fields["id"],
        type=event.type,
        effective=event.effective,
        announced=event.public,
        bond=fields.get("bond"),
        ticker=fields.get("ticker"),
        details={name: value for name, value in fields.items() if name not in _NOT_DETAILS},
        origin=stored.origin,
        cancelled=stored.cancelled,
    )
