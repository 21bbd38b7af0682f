"""What has changed since a position: in the log, and in an index. A follower asks again from each answer's position."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from starlette.responses import Response

from ...engine.calendar.business_days import LAST_MONTH
from ...engine.calendar.months import month_text
from ...events.errors import UsageError
from ...replay.membership.index_replay import FIRST_PROFILE
from ...replay.membership.results import Change
from ..api.rows import Rows
from ..commands.audit.records import LogRecord
from ..database import Database
from . import parameters
from .answers import address, gives, written
from .service import Called, Rulebook

router = APIRouter(prefix="/api", tags=["feeds"])

_ALL_MONTHS = (month_text(FIRST_PROFILE), month_text(LAST_MONTH))
_identity = attrgetter("month", "bond", "change")


@dataclass(frozen=True, slots=True)
class Revision:
    """An entry or exit that the newer records bring about (`new`), or that they undo (`withdrawn`)."""

    revision: Literal["new", "withdrawn"]
    month: str
    bond: str
    ticker: str
    change: Literal["entry", "exit"]
    reason: str


@router.get("/feed", **gives(LogRecord))
async def feed(call: Called, q: Annotated[parameters.Feed, Query()]) -> Response:
    """The events recorded after a position. The answer's `position` is that of the last one given."""

    def answer() -> Response:
        head = call.service.head().seq
        _require_reached(q.after, head)
        if q.after == head:
            return written(call.request, q, Rows(LogRecord, [], position=head))
        newer = call.service.database.log(after=q.after, known_at=head)
        records = _whole_records(iter(newer), q.limit)
        upto = records[-1].seq if records else head
        following = address(call.request, after=upto) if upto < head else None
        return written(call.request, q, Rows(LogRecord, records, position=upto, notes=newer.notes), following)

    return await call.service.work("query", answer)


@router.get("/indices/{index}/feed", **gives(Revision))
async def index_feed(call: Called, book: Rulebook, q: Annotated[parameters.Since, Query()]) -> Response:
    """How the index's entries and exits, past and still to come, differ from those known at a position."""

    def revisions(db: Database) -> Rows[Revision]:
        now = db.changes(book, *_ALL_MONTHS, **q.view)
        _require_reached(q.after, now.position or 0)
        then = db.changes(book, *_ALL_MONTHS, known_at=q.after, rules=q.rules)
        rows = [*_only_in(then, now, "withdrawn"), *_only_in(now, then, "new")]
        return Rows(Revision, sorted(rows, key=attrgetter("month", "bond")), position=now.position, notes=now.notes)

    return await call.answer(q, revisions)


def _require_reached(after: int, position: int) -> None:
    if after > position:
        raise UsageError(f"Nothing can come after position {after}: the log is read up to {position}.")


def _whole_records(records: Iterator[LogRecord], limit: int) -> list[LogRecord]:
    """The prices of a block share a seq, so a follower could not go on from the middle of one."""
    taken: list[LogRecord] = []
    for _, together in groupby(records, attrgetter("seq")):
        taken += together
        if len(taken) >= limit:
            break
    return taken


def _only_in(these: Rows[Change], others: Rows[Change], revision: Literal["new", "withdrawn"]) -> Iterator[Revision]:
    shared = set(map(_identity, others))
    for row in these:
        if _identity(row) not in shared:
            yield Revision(revision, row.month, row.bond, row.ticker, row.change, row.reason)
