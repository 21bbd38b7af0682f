"""Whether bonds are members: the question that other systems ask most, so it never queues behind another kind."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError
from starlette.responses import Response

from ...events.errors import UsageError
from ..api.rows import Rows
from ..commands.membership.memberships import Membership
from ..database import Database, log_of
from . import parameters
from .answers import gives
from .problems import described
from .service import Called, Lane, Rulebook
from .sizes import limited

router = APIRouter(prefix="/api/indices/{index}", tags=["membership"])

_MOST_BYTES = 16 << 20


class Pair(BaseModel):
    model_config = ConfigDict(extra="forbid")

    bond: parameters.Bond
    date: parameters.Day


_PAIRS: TypeAdapter[list[Pair]] = TypeAdapter(
    Annotated[list[Pair], Field(max_length=parameters.MOST_ROWS, fail_fast=True)]
)
_SCHEMA = {"type": "array", "maxItems": parameters.MOST_ROWS, "items": Pair.model_json_schema()}
_BODY: dict[str, Any] = {"requestBody": {"required": True, "content": {"application/json": {"schema": _SCHEMA}}}}


@router.get("/membership", **gives(Membership))
async def membership(call: Called, book: Rulebook, q: Annotated[parameters.Membership, Query()]) -> Response:
    """Whether one bond is in the profile of a day's month. A bond that the log does not know is not found."""

    def ask(db: Database) -> Rows[Membership]:
        rows = db.membership(book, [(q.bond, q.as_of)], **q.view)
        if rows.warnings:  # The name means no bond, and this raises the error that says why.
            log_of(db).bond(q.bond, rows.position or 0)
        return rows

    return await call.answer(q, ask, _lane(q))


@router.post("/membership", **gives(Membership), openapi_extra=_BODY)
async def memberships(call: Called, book: Rulebook, q: Annotated[parameters.Known, Query()]) -> Response:
    """A row for each pair, in order. A bond that the log does not know is no member, and is named in a warning."""
    body = await Request(call.request.scope, limited(call.request.receive, _MOST_BYTES)).body()
    return await call.answer(q, lambda db: db.membership(book, _pairs(body), **q.view), _lane(q))


def _pairs(body: bytes) -> list[tuple[str, str]]:
    try:
        return [(pair.bond, pair.date) for pair in _PAIRS.validate_json(body)]
    except ValidationError as error:
        raise UsageError(f'Expected a list of {{"bond": ..., "date": ...}}. {described(error.errors())}') from None


def _lane(asked: parameters.Known) -> Lane:
    """An earlier position may need a replay of its own."""
    return "membership" if asked.known_at is None else "query"
