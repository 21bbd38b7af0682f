"""The questions that belong to no one index."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query
from starlette.responses import Response

from ...replay.analytics.valuations import Valuation
from ...replay.audit.verdicts import Verdict
from ...replay.membership.results import State
from ...replay.quality.check_rows import Doubt
from ..api.database import Database
from ..api.indices import Index
from ..api.listing import LogRecord
from ..api.rows import Rows
from ..api.verifying import VerificationError
from . import parameters
from .answers import gives
from .desk import Called

router = APIRouter(prefix="/api", tags=["log"])


@router.get("/indices", **gives(Index))
async def indices(call: Called, q: Annotated[parameters.Paged, Query()]) -> Response:
    """The rulebooks that a request may name, and what each assumes."""

    def listed(db: Database) -> Rows[Index]:
        books = call.desk.indices
        rows = [replace(row, index=name) for name, row in zip(books, db.indices(*books.values()), strict=True)]
        return Rows(Index, rows, position=call.desk.head().seq if q.known_at is None else db._position(q.known_at))

    return await call.answer(q, listed)


@router.get("/compare", **gives(State))
async def compare(call: Called, q: Annotated[parameters.OneBond, Query()]) -> Response:
    """One bond's state in each of the shipped indices."""
    return await call.answer(q, lambda db: db.compare(q.bond, q.as_of, **q.view))


@router.get("/value", **gives(Valuation))
async def value(call: Called, q: Annotated[parameters.SomeBonds, Query()]) -> Response:
    """Accrued interest, yields and durations at the last bid."""
    return await call.answer(q, lambda db: db.value(q.bond or None, as_of=q.as_of, known_at=q.known_at))


@router.get("/check", **gives(Doubt))
async def check(call: Called, q: Annotated[parameters.Check, Query()]) -> Response:
    """The stored events that may be wrong."""
    thresholds = q.model_dump(include={"notches", "points", "stale_days", "repeats"})
    return await call.answer(q, lambda db: db.check(as_of=q.as_of, known_at=q.known_at, **thresholds))


@router.get("/log", **gives(LogRecord))
async def log(call: Called, q: Annotated[parameters.Log, Query()]) -> Response:
    """The stored events, in log order. To read all of a long log, use /api/feed."""
    return await call.answer(q, lambda db: db.log(q.bond, last=q.last, known_at=q.known_at))


@router.get("/verify", **gives(Verdict))
async def verify(call: Called, q: Annotated[parameters.Verify, Query()]) -> Response:
    """Checks the chain and replays what was published. If a check fails, the same rows come with status 409."""
    try:
        return await call.answer(q, lambda db: db.verify(q.head))
    except VerificationError as error:
        verdicts = error.verdicts
    failed = await call.answer(q, lambda _: verdicts)
    failed.status_code = 409
    return failed
