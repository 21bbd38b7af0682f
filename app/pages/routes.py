"""The pages' addresses, and what a user sees when a page cannot be given."""

from collections.abc import Awaitable, Callable, Mapping
from importlib.resources import files

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Request
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from ...events.errors import FallenAngelError, NotFoundError, UsageError
from ..api.arguments import IndexName
from ..database import Database
from ..http.problems import is_the_databases
from . import bond_pages, intake_pages, issuer_pages
from .indices import index_pages
from .indices.catalogue import catalogue
from .indices.front_page import FrontPage
from .indices.history_charts import HistoryCharts
from .indices.market_page import markets
from .indices.performance_page import performance
from .indices.publication_pages import publications, restatements
from .rendering import page
from .request import PageRequest

View = Callable[[PageRequest], Response]

_PAGE_THREADS = 4
_ABANDONED = 204


def router(database: Database, indices: Mapping[str, IndexName], front: FrontPage | None = None) -> APIRouter:
    """Every page. `indices` maps the names that an address may use to their rulebooks."""

    def endpoint(view: View, threads: CapacityLimiter) -> Callable[[Request], Awaitable[Response]]:
        async def answer(http: Request) -> Response:
            index = http.path_params.get("index", "")
            request = PageRequest(database, indices, http.scope["path"], http.query_params, index)
            async with threads:
                if await http.is_disconnected():  # The user moved on while this waited its turn.
                    return Response(status_code=_ABANDONED)
                return await to_thread.run_sync(_shown, view, request)

        return answer

    charts, pages = HistoryCharts(), CapacityLimiter(_PAGE_THREADS)
    # Each kind of chart has one thread: a slow one holds up no page, and two users never draw the same one.
    views: list[tuple[str, View, CapacityLimiter]] = [
        ("/", front or FrontPage(), pages),
        ("/indices", catalogue, pages),
        ("/indices/{index}", index_pages.profile, pages),
        ("/indices/{index}/profile.csv", index_pages.profile_file, pages),
        ("/indices/{index}/projection", index_pages.projection, pages),
        ("/indices/{index}/projection.csv", index_pages.projection_file, pages),
        ("/indices/{index}/performance", performance, pages),
        ("/indices/{index}/sectors", index_pages.sectors, pages),
        ("/indices/{index}/trades", index_pages.trades, pages),
        ("/indices/{index}/publications", publications, pages),
        ("/indices/{index}/restatements", restatements, pages),
        ("/indices/{index}/history", index_pages.history, pages),
        ("/indices/{index}/levels.svg", charts.levels, CapacityLimiter(1)),
        ("/indices/{index}/size.svg", charts.size, CapacityLimiter(1)),
        ("/bond", bond_pages.bond, pages),
        ("/issuer", issuer_pages.issuer, pages),
        ("/ticker-debt", issuer_pages.ticker_debt, pages),
        ("/search", issuer_pages.search, pages),
        ("/indices/{index}/markets", markets, pages),
        ("/batches", intake_pages.batches, pages),
        ("/held", intake_pages.held, pages),
    ]
    routes = APIRouter(include_in_schema=False)
    for path, view, threads in views:
        routes.add_api_route(path, endpoint(view, threads), methods=["GET", "HEAD"])
    routes.add_api_route("/style.css", _asset("style.css", "text/css"), methods=["GET", "HEAD"])
    routes.add_api_route("/icon.svg", _asset("icon.svg", "image/svg+xml"), methods=["GET", "HEAD"])
    return routes


def no_such_page(database: Database, indices: Mapping[str, IndexName]) -> ASGIApp:
    """Answers an address that no route has: a browser gets a page, and a program the API's usual error."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not _wants_a_page(Request(scope)):
            raise HTTPException(404)
        # The address is anyone's text, so no link is made from it.
        request = PageRequest(database, indices, "/", {}, "")
        missing = page("refused", request, 404, heading="Not found", reason="There is no page at this address.")
        await missing(scope, receive, send)

    return answer


def _wants_a_page(http: Request) -> bool:
    return "text/html" in http.headers.get("accept", "") and not http.scope["path"].startswith("/api/")


def _shown(view: View, request: PageRequest) -> Response:
    try:
        request.open()
        if request.position or (view is intake_pages.held and request.has_log):  # A gate may hold the first file.
            return view(request)
        return page("empty", request, 200 if request.path == "/" else 404)
    except FallenAngelError as error:
        status, heading = _refusal(error)
        return page("refused", request, status, heading=heading, reason=str(error))


def _refusal(error: FallenAngelError) -> tuple[int, str]:
    if isinstance(error, UsageError):
        return 400, "That cannot be asked"
    if isinstance(error, NotFoundError):
        return 404, "Not found"
    return (503, "The database does not answer") if is_the_databases(error) else (422, "That cannot be worked out")


def _asset(name: str, media_type: str) -> Callable[[], Awaitable[Response]]:
    content = files(__name__.rpartition(".")[0]).joinpath("assets", name).read_bytes()

    async def answer() -> Response:
        return Response(content, media_type=media_type)

    return answer
