"""The one way that a command shows its answer."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any

from ..api.rows import Rows
from ..formats import as_csv, as_json
from .options import FormatChoice
from .streams import tell, terminal_width, write
from .table import as_table

# A long history can warn of every month, which would push the result itself off a terminal.
_MOST_ON_SCREEN = 12


def show(
    rows: Rows[Any], format: FormatChoice, *, columns: Sequence[str] = (), text: str | Iterator[str] | None = None
) -> None:
    """Writes the rows to standard output, and their notes and warnings to standard error.

    CSV and JSON have every column. A table has only `columns` if they are given, or is replaced by `text`.
    """
    if format == "csv":
        write(as_csv(rows))
    elif format == "json":
        write(as_json(rows))
    elif text is None:
        write(as_table(rows, columns or rows.columns, terminal_width()))
    else:
        write([text] if isinstance(text, str) else text)
    for note in rows.notes:
        tell("note", note)
    shown = rows.warnings[:_MOST_ON_SCREEN] if sys.stderr.isatty() else rows.warnings
    for warning in shown:
        tell("warning", warning)
    if more := len(rows.warnings) - len(shown):
        tell("warning", f"{more:,} more. Send standard error to a file to see them all.")
