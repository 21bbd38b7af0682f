"""The requests that write, and the questions that come with a file."""

import os
from collections.abc import Callable
from typing import IO, Annotated, Any

from fastapi import APIRouter, Query
from starlette.responses import Response

from ...replay.audit.publication_rows import Publication
from ...replay.quality.reconciliation_rows import Reconciled
from ...replay.scenarios.rows import SupposedMember
from ..api.database import Database
from ..api.ingesting import Ingested
from ..api.rehearsing import Rehearsed
from ..api.rows import Rows
from ..api.sources import Reading
from . import parameters
from .answers import gives
from .desk import Call, Called, Lane, Rulebook, named
from .uploads import A_FILE, received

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


@router.post("/events", **gives(Ingested), tags=["writing"], openapi_extra=_EVENTS)
async def post_events(call: Called, q: Annotated[parameters.Events, Query()]) -> Response:
    """Adds one event, an array of them, or JSON Lines: all or none. They are on disk before the answer is sent."""
    return await _ingest(call, q)


@router.post("/files", **gives(Ingested), tags=["writing"], openapi_extra=A_FILE)
async def post_file(call: Called, q: Annotated[parameters.Ingest, Query()]) -> Response:
    """Adds a file in any format that `ingest` reads: all of it or none. The format is told from the content."""
    return await _ingest(call, q)


@router.post("/indices/{index}/publish", **gives(Publication), tags=["writing"])
async def publish(call: Called, book: Rulebook, q: Annotated[parameters.Publish, Query()]) -> Response:
    """Records a profile's digest in the log, as published."""
    return await call.answer(q, lambda db: db.publish(book, q.as_of, rules=q.rules), "write")


@router.post("/dry-run", **gives(Rehearsed), tags=["supposing"], openapi_extra=A_FILE)
async def dry_run(call: Called, q: Annotated[parameters.Ingest, Query()]) -> Response:
    """What /api/files would do with a file. Nothing is written."""
    return await _with_file(call, q, lambda db, file, how: db.dry_run(file, skip_bad=q.skip_bad, **how))


@router.post("/indices/{index}/whatif", **gives(SupposedMember), tags=["supposing"], openapi_extra=A_FILE)
async def whatif(call: Called, book: Rulebook, q: Annotated[parameters.WhatIf, Query()]) -> Response:
    """The profile after a file of other events, against the real one. Nothing is written."""
    return await _with_file(
        call, q, lambda db, file, how: db.whatif(book, q.as_of, file, projected=q.projected, **q.view, **how)
    )


@router.post("/indices/{index}/reconcile", **gives(Reconciled), tags=["supposing"], openapi_extra=A_FILE)
async def reconcile(call: Called, book: Rulebook, q: Annotated[parameters.Reconcile, Query()]) -> Response:
    """A fund's or provider's holdings against a profile."""
    return await _with_file(
        call, q, lambda db, file, how: db.reconcile(book, file, q.as_of, projected=q.projected, **q.view, **how)
    )


async def _ingest(call: Call, asked: parameters.Events) -> Response:
    """The sender still has its bad records, so the server keeps no copy."""
    return await _with_file(
        call,
        asked,
        lambda db, file, how: db.ingest(file, skip_bad=asked.skip_bad, rejects_in=os.devnull, **how),
        "write",
    )


async def _with_file(
    call: Call,
    asked: parameters.Sent,
    query: Callable[[Database, IO[bytes], dict[str, Any]], Rows[Any]],
    lane: Lane = "query",
) -> Response:
    """`query` is given the file, and the arguments that say what it is called and how it is read."""
    how = asked.model_dump(include=set(Reading.__annotations__), exclude_none=True)
    if "mapping" in how:
        how["mapping"] = named("mapping", how["mapping"], call.desk.mappings)
    async with received(call.request, asked.name) as upload:
        return await call.answer(asked, lambda db: query(db, upload.content, {**how, "name": upload.name}), lane)
