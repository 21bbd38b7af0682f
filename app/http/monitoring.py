"""The routes for those who keep the service running: health and metrics."""

import logging
from collections.abc import Callable, Sequence
from typing import Literal

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field
from starlette.responses import Response

from ...events.errors import FallenAngelError
from ...store.log import Head
from ..commands.intake.held import HeldItem
from ..jobs.scheduler import TaskStatus
from ..logs import log
from .access import HEALTH
from .answers import POSITION
from .metrics import MEDIA_TYPE, Metrics
from .service import Service

Tasks = Callable[[], Sequence[TaskStatus]]


class Health(BaseModel):
    status: Literal["ok", "degraded", "down"] = Field(
        description="`degraded`: an item is held, or the latest run of a feed or job failed. "
        "`down`: the database does not answer."
    )
    position: int | None
    tasks: list[TaskStatus] = Field(description="The feeds and jobs. Empty for a caller who may not read.")
    held: list[HeldItem] = Field(description="What the gates hold. Empty for a caller who may not read.")


def router(service: Service, metrics: Metrics, tasks: Tasks) -> APIRouter:
    routes = APIRouter(tags=["monitoring"])

    def look() -> tuple[Head | None, list[HeldItem]]:
        try:
            return service.head(), service.held()
        except FallenAngelError as error:
            log("database down", logging.ERROR, cause=str(error))
            return None, []

    @routes.head(HEALTH, include_in_schema=False)
    @routes.get(HEALTH, response_model=Health, responses={503: {"model": Health}})
    async def health(request: Request) -> Response:
        """Whether the service can answer. It needs no token."""
        (last, held), now = await service.work("health", look), list(tasks())
        report = Health(
            status="down" if last is None else "degraded" if held or any(task.error for task in now) else "ok",
            position=None if last is None else last.seq,
            tasks=now if request.state.right else [],
            held=held if request.state.right else [],
        )
        status, headers = (503, {}) if last is None else (200, {POSITION: str(last.seq)})
        return Response(report.model_dump_json() + "\n", status, headers, "application/json")

    @routes.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
    async def prometheus_metrics() -> Response:
        """This process's metrics, in Prometheus's text format."""
        return Response(await service.work("health", lambda: metrics.text(*look(), tasks())), media_type=MEDIA_TYPE)

    return routes
