"""What every route works with: the database, the names that a request may use, and threads to work in."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Path, Request
from starlette.responses import Response

from ...events.errors import NotFoundError, did_you_mean
from ...store.log import Head
from ..api.rows import Rows
from ..commands.intake.held import HeldItem
from ..database import Database, log_of
from ..jobs.gate import Gate
from ..service.settings import Settings
from .answers import paged
from .ingest_process import IngestProcess
from .parameters import Asked

Lane = Literal["health", "membership", "query", "write"]

#: Each kind of work has threads of its own, so that a queue of slow replays or of uploads holds up no other kind.
_THREADS: dict[Lane, int] = {"health": 4, "membership": 16, "query": 4, "write": 2}

_T = TypeVar("_T")


class Service:
    def __init__(self, database: Database, settings: Settings) -> None:
        self.database = database
        self.indices = settings.rulebooks
        self.mappings = settings.mappings
        self.gate = Gate.of(settings.gates, settings.rulebooks)
        #: Set by whoever will close it. Without one, every upload is ingested in a thread.
        self.ingest_process: IngestProcess | None = None
        self._lanes = {lane: CapacityLimiter(threads) for lane, threads in _THREADS.items()}

    async def work(self, lane: Lane, task: Callable[[], _T]) -> _T:
        return await to_thread.run_sync(task, limiter=self._lanes[lane])

    def head(self) -> Head:
        """The last record. While there is no log yet, that of an empty one."""
        try:
            return log_of(self.database).store().head()
        except NotFoundError:
            return Head(0, "", None)

    def held(self) -> list[HeldItem]:
        """What waits for a decision, whichever process held it."""
        try:
            return list(self.database.held())
        except NotFoundError:
            return []


class Call:
    """One request to the service."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.service: Service = request.app.state.service

    async def answer(self, asked: Asked, query: Callable[[Database], Rows[Any]], lane: Lane = "query") -> Response:
        return await self.service.work(lane, lambda: paged(self.request, asked, query(self.service.database)))


def named(kind: str, name: str, known: Mapping[str, _T]) -> _T:
    """A request chooses among what is configured, and so can never name a file."""
    if name not in known:
        hint = did_you_mean(name, known) or f" This service has {', '.join(known) or 'none'}."
        raise NotFoundError(f"There is no {kind} {name[:80]!r}.{hint}")
    return known[name]


async def _call(request: Request) -> Call:
    return Call(request)


async def rulebook_in_path(
    request: Request, index: Annotated[str, Path(description="A name from /api/indices.")]
) -> str:
    return named("index", index, Call(request).service.indices)


Called = Annotated[Call, Depends(_call)]
Rulebook = Annotated[str, Depends(rulebook_in_path)]
