"""The command `reconcile`."""

from typing import Annotated, Unpack

import typer

from ..api.database import Database
from ..api.sources import Spelling
from .options import AsOf, Db, Format, Index, KnownAt, Projected, Rules, Set, varied
from .output import show
from .progress import working
from .reading import files_named, with_flags_of

commands = typer.Typer()

COLUMNS = ("bond", "side", "weight", "their_weight", "reason")


@commands.command()
@with_flags_of(Spelling)
def reconcile(
    index: Index,
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="Holdings: a table, a list of identifiers, an N-PORT, or -.")
    ],
    as_of: AsOf,
    projected: Projected = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 if a bond is on one side only.")] = False,
    db: Db = None,
    format: Format = "table",
    known_at: KnownAt = None,
    rules: Rules = "historical",
    settings: Set = None,
    **spelling: Unpack[Spelling],
) -> None:
    """Set a fund's or provider's holdings against a profile, and explain each difference.

    \b
    Example:
      fallenangel reconcile iboxx-usd examples/harbor-fund.csv --as-of 2020-06
    """
    [source] = files_named([file])
    with Database(db) as database, working("Reading") as progress:
        rows = database.reconcile(
            varied(index, settings), source, as_of, projected=projected, name="stdin", known_at=known_at, rules=rules,
            progress=progress, **spelling,
        )  # fmt: skip
    # A line with no identifier is known to its reader only by its name.
    unnamed = any(row.name and not row.listed_as for row in rows)
    show(rows, format, columns=("bond", "name", *COLUMNS[1:]) if unnamed else COLUMNS)
    if strict and any(row.side != "both" for row in rows):
        raise typer.Exit(1)
