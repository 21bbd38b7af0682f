"""Rows as an HTTP answer: a page of them, in any format, with the position that they were worked out at."""

import json
import re
from collections.abc import Iterator
from dataclasses import fields
from decimal import Decimal
from functools import cache, reduce
from itertools import islice
from operator import or_
from typing import Any, Generic, TypeVar, get_args, get_type_hints
from urllib.parse import urlencode

from fastapi import Request
from pydantic import BaseModel, Field, create_model
from starlette.responses import Response

from ..api.rows import Rows
from ..formats import as_csv, as_json
from ..writers.files import BINARY, content
from .parameters import Asked, Paged

POSITION = "Log-Position"

_Row = TypeVar("_Row")
#: pydantic would describe a decimal as text. We write it as a number, with every digit.
_AS_WRITTEN: dict[Any, Any] = {Decimal: float, Decimal | None: float | None}


class Answer(BaseModel, Generic[_Row]):
    position: int = Field(description="The last seq that the answer saw. As known_at, it gives the same for ever.")
    next: str | None = Field(description="The address of the next page, if there is one.")
    notes: list[str]
    warnings: list[str]
    rows: list[_Row]


@cache
def _row_model(row_type: type) -> Any:
    hints = get_type_hints(row_type)
    columns: dict[str, Any] = {
        field.name: (_AS_WRITTEN.get(hints[field.name], hints[field.name]), ...) for field in fields(row_type)
    }
    return create_model(row_type.__name__, __doc__=row_type.__doc__, **columns)


def gives(row_type: type) -> dict[str, Any]:
    """The arguments that describe a route's answer in OpenAPI. The row type may be a union."""
    row = reduce(or_, map(_row_model, get_args(row_type) or [row_type]))
    described = {
        "content": {"text/csv": {"schema": {"type": "string"}}} | {media: {} for media in BINARY.values()},
        "headers": {POSITION: {"description": "The answer's position.", "schema": {"type": "integer"}}},
    }
    return {"response_model": Answer.__class_getitem__(row), "responses": {200: described}}


def paged(request: Request, asked: Asked, rows: Rows[Any]) -> Response:
    """The page that was asked for. The next one is held to this position, so no ingest can shift its rows."""
    if not isinstance(asked, Paged) or (asked.limit is None and not asked.offset):
        return written(request, asked, rows)
    end = None if asked.limit is None else asked.offset + asked.limit
    remaining = iter(rows)
    page = rows._with(islice(remaining, asked.offset, end))
    more = next(remaining, None) is not None
    return written(request, asked, page, address(request, known_at=rows.position, offset=end) if more else None)


def written(request: Request, asked: Asked, rows: Rows[Any], following: str | None = None) -> Response:
    headers = {POSITION: str(rows.position), "Warning-Count": str(len(rows.warnings))}
    if following:
        headers["Link"] = f'<{following}>; rel="next"'
    if asked.format and asked.format in BINARY:
        name = re.sub(r"[^A-Za-z0-9]+", "-", request.scope["path"].removeprefix("/api/").removeprefix("indices/"))
        headers["Content-Disposition"] = f'attachment; filename="{name}.{asked.format}"'
        return Response(b"".join(content(rows, asked.format)), headers=headers, media_type=BINARY[asked.format])
    accepted = request.headers.get("accept", "")
    if asked.format == "csv" or (asked.format is None and accepted.startswith("text/csv")):
        return Response("".join(as_csv(rows)), headers=headers, media_type="text/csv")
    return Response("".join(_enveloped(rows, following)), headers=headers, media_type="application/json")


def address(request: Request, **changed: object) -> str:
    """This request's path and query, with some parameters changed."""
    kept = [(name, value) for name, value in request.query_params.multi_items() if name not in changed]
    return f"{request.scope['raw_path'].decode('ascii')}?{urlencode([*kept, *changed.items()])}"


def _enveloped(rows: Rows[Any], following: str | None) -> Iterator[str]:
    about = {"position": rows.position, "next": following, "notes": rows.notes, "warnings": rows.warnings}
    yield json.dumps(about).removesuffix("}") + ', "rows": '
    yield from as_json(rows)
    yield "}\n"
