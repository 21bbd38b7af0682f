"""The command `serve`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from ...events.errors import FallenAngelError
from ...events.extras import how_to_install
from .options import Db
from .streams import tell

commands = typer.Typer()

_EXTRA = ("anyio", "fastapi", "jinja2", "prometheus_client", "python_multipart", "starlette", "uvicorn")


@commands.command()
def serve(
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="The port; else 8000. 0 takes any that is free.")
    ] = None,
    host: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Where to listen; else 127.0.0.1. Others need tokens.")
    ] = None,
    config: Annotated[
        str | None, typer.Option(metavar="FILE", help="A TOML file of tokens, feeds, jobs and rulebooks.")
    ] = None,
    db: Db = None,
) -> None:
    """Run the web pages, the HTTP API, the feeds and the scheduled jobs, until stopped.

    \b
    Example:
      fallenangel serve
      fallenangel serve --config desk.toml
    """
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise FallenAngelError(f"`serve` needs {', '.join(missing)}. {how_to_install('server')}")
    from ..service.process import run
    from ..service.settings import load_settings

    run(load_settings(config, db=db, host=host, port=port), lambda message: tell("note", message))
