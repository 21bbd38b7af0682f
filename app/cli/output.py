"""The one way that a command shows its answer."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any

from ..api.rows import Rows
from ..writers.files import BINARY, content, encoded, save
from .streams import tell, terminal_width, write, write_bytes
from .table import as_table

# A long history can warn of every month, which would push the result itself off a terminal.
_MOST_ON_SCREEN = 12


def show(
    rows: Rows[Any],
    format: str,
    output: str | None = None,
    *,
    columns: Sequence[str] = (),
    text: str | Iterator[str] | None = None,
) -> None:
    """Writes the rows to the file `output` or to standard output, and their notes and warnings to standard error.

    A table has only `columns` if they are given, or is replaced by `text`. Other formats have every column.
    """
    if format == "table":
        if text is None:
            text = as_table(rows, columns or rows.columns, None if output else terminal_width())
        chunks = encoded([text] if isinstance(text, str) else text)
    else:
        chunks = content(rows, format)
    if output:
        save(output, chunks)
    elif format in BINARY:
        write_bytes(chunks)
    else:
        write(chunk.decode() for chunk in chunks)
    for note in rows.notes:
        tell("note", note)
    shown = rows.warnings[:_MOST_ON_SCREEN] if sys.stderr.isatty() else rows.warnings
    for warning in shown:
        tell("warning", warning)
    if more := len(rows.warnings) - len(shown):
        tell("warning", f"{more:,} more. Send standard error to a file to see them all.")
