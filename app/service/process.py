"""Starts the service, and stops it cleanly."""

import logging
import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing

import uvicorn
from fastapi import FastAPI

from ...events.errors import FallenAngelError, NotFoundError
from ..alerts.service import Alerts
from ..database import Database, log_of
from ..http.application import application
from ..http.ingest_process import IngestProcess
from ..jobs import scheduler
from ..logs import log, log_to_standard_error
from .hosts import is_loopback
from .settings import Settings

#: How long the requests in hand may take to end, once the service is told to stop.
GRACE_SECONDS = 30

# A quick request gives up the interpreter at each read and write, and a busy thread keeps it this long each time.
_SWITCH_SECONDS = 0.0002


def run(settings: Settings, tell: Callable[[str], None]) -> None:
    """Serves until SIGINT or SIGTERM. Whatever would keep the service from working is raised before it begins."""
    if not logging.getLogger("fallenangel").isEnabledFor(logging.INFO):
        log_to_standard_error(logging.INFO)
    with ExitStack() as stack:
        database = stack.enter_context(Database(settings.db))
        log_of(database).configured_key = log_of(database).signing_key(settings.signing_key)
        database.indices(*settings.rulebooks.values())
        try:
            database.log()
        except NotFoundError:
            tell(f"There is no log at {database.location} yet. The first events will make one.")
        listener = stack.enter_context(_listening(settings.host, settings.port))
        alerts = settings.alerts and Alerts(database, settings.alerts, settings.rulebooks)
        app = application(database, settings, lambda: [*jobs.status(), *(alerts.status() if alerts else ())])
        app.state.service.ingest_process = stack.enter_context(closing(IngestProcess()))
        server = uvicorn.Server(_configured(app))
        _stop_on_signals(server)
        jobs = scheduler.start(database, settings.feeds, settings.jobs, settings.rulebooks, app.state.service.gate)
        stack.callback(jobs.stop)
        if alerts:
            alerts.start(jobs.status)
            stack.callback(alerts.stop)
        sys.setswitchinterval(_SWITCH_SECONDS)
        stack.enter_context(closing(app.state.front_page)).warm(database, app.state.service.indices)
        tell(f"Serving {database.location} at {_url(listener)} until Ctrl-C.")
        server.run([listener])
    log("stopped")


def _configured(app: FastAPI) -> uvicorn.Config:
    """uvicorn's own log of requests is off: it would copy each address, and whatever secret was put in it."""
    return uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        lifespan="off",
        timeout_graceful_shutdown=GRACE_SECONDS,
    )


def _stop_on_signals(server: uvicorn.Server) -> None:
    """uvicorn passes a signal on when it has stopped, which by default would end us before the jobs are stopped."""

    def stop(*_: object) -> None:
        server.should_exit = True

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)


def _listening(host: str, port: int) -> socket.socket:
    listener = None
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)
        family, kind, protocol, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        if is_loopback(host) and not is_loopback(str(address[0])):
            raise FallenAngelError(f"Cannot listen on {host}: it stands for {address[0]}, which is not loopback.")
        listener = socket.socket(family, kind, protocol)  # asyncio turns Nagle's delay off only if it is told TCP.
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except (OSError, UnicodeError) as error:
        if listener:
            listener.close()
        cause = getattr(error, "strerror", None) or "that is not an address"
        raise FallenAngelError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --port or --host."
        ) from None
    return listener


def _url(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
