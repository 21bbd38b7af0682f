"""The routes that differ from their commands: the indices that this service has, and events sent as JSON."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query
from starlette.responses import Response

from ..api.rows import Rows
from ..commands.rulebooks.indices import Index
from ..database import Database, log_of
from . import parameters
from .answers import gives
from .generated import INGESTS, answer
from .service import Called

router = APIRouter(prefix="/api")

_EVENT = {
    "type": "object",
    "description": "One flat record, with the fields of its type.",
    "properties": {"type": {"type": "string"}, "effective": {"type": "string", "format": "date"}},
    "required": ["type", "effective"],
    "examples": [{"type": "rating_changed", "effective": "2020-03-10", "ticker": "X", "agency": "sp", "rating": "BB+"}],
}
_CONTENT = {
    "application/json": {"schema": {"anyOf": [{"type": "array", "items": _EVENT}, _EVENT]}},
    "application/jsonl": {"schema": {"type": "string"}},
}
_EVENTS: dict[str, Any] = {"requestBody": {"required": True, "content": _CONTENT}}


@router.post("/events", **INGESTS, tags=["writing"], openapi_extra=_EVENTS)
async def post_events(call: Called, q: Annotated[parameters.Events, Query()]) -> Response:
    """Adds one event, an array of them, or JSON Lines: all or none. They are on disk before the answer is sent."""
    return await answer(call, "ingest", q, {})


@router.get("/indices", **gives(Index), tags=["log"])
async def indices(call: Called, q: Annotated[parameters.Paged, Query()]) -> Response:
    """The rulebooks that a request may name, and what each assumes."""

    def listed(db: Database) -> Rows[Index]:
        books = call.service.indices
        rows = [replace(row, index=name) for name, row in zip(books, db.indices(*books.values()), strict=True)]
        position = call.service.head().seq if q.known_at is None else log_of(db).position(q.known_at)
        return Rows(Index, rows, position=position)

    return await call.answer(q, listed)
