"""The one place that wires the service's routes and guards together."""

from typing import Any

from fastapi import FastAPI

from ... import __version__
from ..database import Database
from ..pages import routes as pages
from ..pages.indices.front_page import FrontPage
from ..service.settings import Settings
from . import feed_routes, generated, log_routes, membership_routes, monitoring
from .access import Access
from .description import complete
from .metrics import Metrics
from .outermost import Outermost
from .problems import Problem, explain_problems
from .service import Service
from .sizes import SizeLimit

_SUMMARY = "Bond indices of fallen angels, replayed from an event log. They are not the providers' official indices."
_REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "The request was refused, and nothing was written."},
    503: {"model": Problem, "description": "The database does not answer. Send the request again."},
}


def application(database: Database, settings: Settings, tasks: monitoring.Tasks = tuple) -> FastAPI:
    """The API and the pages. `tasks` says how the feeds and jobs are doing."""
    # FastAPI's own pages of documentation load scripts from another site.
    app = FastAPI(
        title="fallenangel",
        summary=_SUMMARY,
        version=__version__,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,  # Generated clients name their methods by these.
    )
    service = app.state.service = Service(database, settings)
    metrics = Metrics()
    for router in (membership_routes.router, generated.router(), log_routes.router, feed_routes.router):
        app.include_router(router, responses=_REFUSALS)
    app.include_router(monitoring.router(service, metrics, tasks))
    front = app.state.front_page = FrontPage()
    app.include_router(pages.router(database, service.indices, front))
    app.router.default = pages.no_such_page(database, service.indices)
    explain_problems(app)

    app.add_middleware(SizeLimit, most=settings.max_request_bytes)  # The last to be added is the first to run.
    app.add_middleware(Access, settings=settings)
    app.add_middleware(Outermost, metrics=metrics)

    generate = app.openapi
    app.openapi = lambda: complete(generate(), service.indices, tokens=bool(settings.tokens))  # type: ignore[method-assign]
    return app
