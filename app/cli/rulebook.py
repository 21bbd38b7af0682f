"""The commands `rulebook show`, `rulebook check` and `rulebook schema`."""

import json
from typing import Annotated

import typer

from ...events.errors import FallenAngelError, UsageError
from ..database import Database
from ..formats import harmless
from .generated import generated
from .options import Db
from .streams import tell, write

commands = typer.Typer()
_rulebook = typer.Typer(no_args_is_help=True)
commands.add_typer(
    _rulebook,
    name="rulebook",
    help="Show or check a rulebook, or print the schema of one.\n\n\b\nExample:\n  fallenangel rulebook show ftse-tw",
)
_rulebook.command("show")(generated("rulebook"))


@_rulebook.command()
def check(file: Annotated[str, typer.Argument(metavar="FILE", help="A rulebook file.")], db: Db = None) -> None:
    """Check a rulebook file, and name the line and key of each problem.

    The heading is checked first, then the rules, then each amendment. A problem gives exit status 1.

    \b
    Example:
      fallenangel rulebook check my-index.toml
    """
    try:
        resolved = Database(db).rulebook(file)
    except UsageError as error:  # A file that cannot be read fails the check.
        raise FallenAngelError(str(error)) from None
    write([f"{harmless(file)} is a valid rulebook for {resolved.index_name}.\n"])
    for note in resolved.notes:
        tell("note", note)


@_rulebook.command()
def schema(db: Db = None) -> None:
    """Print the JSON Schema of a rulebook file, for an editor. It does not check that keys agree with each other.

    \b
    Example:
      fallenangel rulebook schema > rulebook.schema.json
    """
    write([json.dumps(Database(db).rulebook_schema(), indent=2) + "\n"])
