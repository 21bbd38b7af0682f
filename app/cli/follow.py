"""The command `follow`."""

import time
from contextlib import suppress
from typing import Annotated, Literal

import typer

from ...events.errors import UsageError
from ..commands.audit.alerts import Alert, as_message, last_alert
from ..database import Database, log_of
from ..formats import harmless
from .options import Db
from .streams import tell, write

commands = typer.Typer()

_POLL_SECONDS = 0.1


@commands.command()
def follow(
    after: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Begin after this alert; else from now. 0 gives them all.")
    ] = None,
    wait: Annotated[bool, typer.Option(help="Wait for more. --no-wait stops at the latest alert.")] = True,
    form: Annotated[
        Literal["text", "json"], typer.Option("--format", help="A line to read, or the JSON that webhooks are sent.")
    ] = "text",
    db: Db = None,
) -> None:
    """Print each alert as the service raises it, until Ctrl-C.

    \b
    Example:
      fallenangel follow
      fallenangel follow --after 120 --no-wait --format json
    """
    if after is None and not wait:
        raise UsageError("--no-wait needs --after: from now, there would be nothing to print. --after 0 gives all.")
    line = as_message if form == "json" else _as_text
    with Database(db) as database, suppress(KeyboardInterrupt):
        seen = last_alert(log_of(database)) if after is None else after
        for note in database.alerts(after=seen).notes:
            tell("note", note)
        if after is None:
            tell("note", f"Following after alert {seen}, until Ctrl-C.")
        while True:
            for alert in database.alerts(after=seen):
                if not write([f"{line(alert)}\n"]):
                    return
                seen = alert.number
            if not wait:
                return
            time.sleep(_POLL_SECONDS)


def _as_text(alert: Alert) -> str:
    return f"{alert.number}  {alert.raised_at:%Y-%m-%dT%H:%M:%SZ}  {alert.kind}  {harmless(alert.message)}"
