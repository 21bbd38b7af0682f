"""Makes a route from a command's declaration."""

import inspect
import os
from collections.abc import Callable, Iterator
from types import GenericAlias
from typing import IO, Annotated, Any, get_args

from fastapi import APIRouter, Depends, Query
from pydantic import Field, create_model
from starlette.responses import Response

from ..api.declaration import (
    REQUIRED,
    Command,
    FileArgument,
    Given,
    IndexArgument,
    Parameter,
    declared,
    keyword_parameters,
    parameters,
)
from ..api.rows import Rows
from ..api.verification_error import VerificationError
from ..commands.intake.held import HeldItem
from ..commands.intake.ingest import Ingested
from ..database import FUNCTIONS, call
from .answers import gives, written
from .ingest_process import admitted
from .parameters import BY_METAVAR, NARROWED, Asked, Known, Paged, Sent
from .service import Call, Called, Lane, named, rulebook_in_path
from .uploads import A_FILE, received

_IN_PATH = "index"
_HELD = {202: {"model": gives(HeldItem)["response_model"], "description": "A gate holds it. Nothing was ingested."}}

#: Describes the answers of a route that ingests.
INGESTS = gives(Ingested) | {"responses": gives(Ingested)["responses"] | _HELD}


def router() -> APIRouter:
    routes = APIRouter(prefix="/api")
    for name, find in FUNCTIONS.items():
        if (command := declared(find())) and command.route:
            _add(routes, name, command, command.route)
    return routes


def _add(routes: APIRouter, name: str, command: Command, path: str) -> None:
    function, of_index = FUNCTIONS[name](), f"{{{_IN_PATH}}}" in path
    writes, takes_file = command.kind == "write", _file(function) is not None

    async def endpoint(request: Called, asked: Any, book: Any) -> Response:
        return await answer(request, name, asked, {_IN_PATH: book})

    endpoint.__annotations__ |= {
        "asked": Annotated[_model(name, command), Query()],
        "book": Annotated[str | None, Depends(rulebook_in_path if of_index else _no_rulebook)],
    }
    routes.add_api_route(
        path,
        endpoint,
        methods=["POST" if writes or takes_file else "GET"],
        name=command.operation or name,
        description=command.help.partition("\n")[0],
        tags=["writing" if writes else "supposing" if takes_file else "indices" if of_index else "log"],
        openapi_extra=A_FILE if takes_file else None,
        **(INGESTS if name == "ingest" else gives(_row_type(function))),
    )


async def answer(request: Call, name: str, asked: Asked, in_path: Given) -> Response:
    """Runs a command. A sender still has its bad records, so the server keeps no copy of them."""
    function = FUNCTIONS[name]()
    lane: Lane = "write" if vars(function)["command"].kind == "write" else "query"
    given = {**dict(asked), **in_path, "rejects_in": os.devnull, "actor": request.request.state.actor}
    for each in _offered(function):
        if isinstance(each.option, IndexArgument) and each.option.many:
            given[each.name] = [named("index", one, request.service.indices) for one in given[each.name]]
        elif isinstance(each.option, IndexArgument):
            given[each.name] = named("index", given[each.name], request.service.indices)
        elif each.option.many:
            given[each.name] = given[each.name] or None
    if given.get("mapping") is not None:
        given["mapping"] = named("mapping", given["mapping"], request.service.mappings)

    async def answered() -> Response:
        try:
            return await request.answer(asked, lambda db: call(db, name, given, str), lane)
        except VerificationError as error:
            verdicts = error.verdicts
        failed = await request.answer(asked, lambda _: verdicts)
        failed.status_code = 409
        return failed

    if (file := _file(function)) is None:
        return await answered()
    async with received(request.request, given["name"]) as upload:
        given |= {file.name: [upload.content] if file.option.many else upload.content, "name": upload.name}
        if name == "ingest":
            return await request.service.work(lane, lambda: _ingested(request, asked, given, upload.content))
        return await answered()


def _ingested(request: Call, asked: Asked, given: Given, content: IO[bytes]) -> Response:
    """A file that is held is answered with 202, and its item for a row."""
    service = request.service
    if process := service.ingest_process:
        outcome = process.ingest(service.database, given, content, service.gate)
    else:
        outcome = admitted(service.database, given, service.gate)
    if not isinstance(outcome, HeldItem):
        return written(request.request, asked, outcome)
    warning = f"Nothing was ingested: the file is held as item {outcome.item}. {outcome.cause}"
    rows = Rows(HeldItem, [outcome], position=service.head().seq, warnings=[warning])
    response = written(request.request, asked, rows)
    response.status_code = 202
    return response


async def _no_rulebook() -> None:
    return None


def _file(function: Callable[..., Any]) -> Parameter | None:
    return next((each for each in parameters(function) if isinstance(each.option, FileArgument)), None)


def _offered(function: Callable[..., Any]) -> Iterator[Parameter]:
    """The parameters that go in the query string."""
    for each in (*parameters(function), *keyword_parameters(function)):
        if not (each.option.local or each.name == _IN_PATH or isinstance(each.option, FileArgument)):
            yield each


def _model(name: str, command: Command) -> type[Asked]:
    function, is_query = FUNCTIONS[name](), command.kind == "query"
    bases: tuple[type[Asked], ...] = (Paged if is_query else Asked,)
    if _file(function):
        bases = (Known, Sent) if is_query else (Sent,)
    fields: dict[str, Any] = {each.name: _field(each) for each in _offered(function)} | NARROWED.get(name, {})
    return create_model(name, __base__=bases, **fields)


def _field(parameter: Parameter) -> tuple[Any, Any]:
    _, kind, default, option = parameter
    kind = BY_METAVAR.get(option.metavar, kind)
    if option.many:
        kind, default = GenericAlias(list, kind), []
    elif default is None:
        kind = kind | None
    return kind, Field(... if default is REQUIRED else default, alias=option.name, description=option.help)


def _row_type(function: Callable[..., Any]) -> Any:
    """That of `Rows[Row]`, or of a class derived from it."""
    returned = inspect.signature(function).return_annotation
    return (get_args(returned) or get_args(returned.__orig_bases__[0]))[0]
