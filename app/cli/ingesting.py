"""The command `ingest`."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Annotated, Unpack

import typer

from ...engine.calendar.months import read_month
from ..api.database import Database
from ..api.rehearsing import Rehearsed
from ..api.sources import Reading
from ..formats import harmless, plain
from .options import Db, Format
from .output import show
from .progress import working
from .reading import files_named, with_flags_of
from .streams import terminal_width
from .table import aligned, as_table

commands = typer.Typer()

COLUMNS = ("file", "format", "added", "duplicate", "waiting", "skipped")


@commands.command()
@with_flags_of(Reading)
def ingest(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE", help="Files of events in any format, or - for standard input."),
    ],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how the files are read and what they would change. Write nothing.")
    ] = False,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="Take the good records, and write the bad ones to a file to mend.")
    ] = False,
    rejects_in: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Where that file goes; else beside the one that was read.")
    ] = None,
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="What standard input is recorded as.")] = "stdin",
    db: Db = None,
    format: Format = "table",
    **reading: Unpack[Reading],
) -> None:
    """Add files of events to the log: all of them, or none.

    \b
    Example:
      fallenangel ingest examples/harbor.csv
    """
    sources = files_named(files)
    if dry_run:
        with Database(db) as database, working("Reading") as progress:
            rehearsed = database.dry_run(*sources, name=name, skip_bad=skip_bad, progress=progress, **reading)
        show(rehearsed, format, text="".join(_report(rehearsed, terminal_width())))
        return
    with Database(db) as database, working("Reading") as progress:
        rows = database.ingest(
            *sources, name=name, skip_bad=skip_bad, rejects_in=rejects_in, progress=progress, **reading
        )
    show(rows, format, columns=COLUMNS)


def _report(rows: Sequence[Rehearsed], width: int | None) -> Iterator[str]:
    yield from as_table(rows, COLUMNS, width)
    for row in rows:
        lines = [("columns", ", ".join(row.columns))] if row.columns else []
        lines.append(("events", ", ".join(f"{count:,} {kind}" for kind, count in row.types.items()) or "none"))
        for event in row.sample:
            fields = " ".join(f"{field}={plain(value)}" for field, value in event.items() if field != "line")
            lines.append((f"line {event['line']}", fields))
        yield f"\n{harmless(row.file)} is read as\n{aligned(lines, width)}"
    members, firsts = rows[0].changed_members, rows[0].first_changed
    yield "\nProfiles that would change\n"
    yield aligned([(index, _effect(months, firsts[index])) for index, months in members.items()], width)


def _effect(months: Sequence[str], first: str | None) -> str:
    if not months:
        return f"weights or details, first in {first}" if first else "none"
    runs = groupby(enumerate(months), lambda each: read_month(each[1]) - each[0])
    spans = [[month for _, month in run] for _, run in runs]
    members = "members in " + ", ".join(span[0] if len(span) == 1 else f"{span[0]} to {span[-1]}" for span in spans)
    return f"{members}; weights or details, first in {first}" if first and first < months[0] else members
