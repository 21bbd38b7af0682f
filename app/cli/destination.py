"""Settles where an answer goes and in what format, before the command does anything."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from ...events.errors import UsageError
from ..writers.files import BINARY, writable
from ..writers.parquet import arrow

_BY_SUFFIX = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".parquet": "parquet", ".txt": "table"}


def chosen_format(format: str, output: str | None) -> str:
    """The format that `--format` names or the suffix of `--output` implies, if it can be written there."""
    if output is not None:
        format = _for_file(None if format == "table" else format, output)
        writable(output)
    elif format in BINARY and sys.stdout.isatty():
        raise UsageError(f"A terminal cannot show {format}. Give --output FILE.{format}, or redirect to a file.")
    if format == "parquet":
        arrow()
    return format


def spare(output: str, used: Iterable[object]) -> None:
    """Refuses to put an answer in the place of a file that the command uses, such as its database."""
    for each in used:
        if isinstance(each, str) and os.path.realpath(each) == os.path.realpath(output):
            raise UsageError(f"--output would replace {each}, which this command uses. Choose another name.")


def _for_file(format: str | None, output: str) -> str:
    implied = _BY_SUFFIX.get(Path(output).suffix.lower())
    if format and implied not in (None, "table", format):
        raise UsageError(f"--format says {format}, but {output} is named as {implied}. Leave out --format, or rename.")
    if chosen := format or implied:
        return chosen
    raise UsageError(f"{output} names no format. End it in one of {', '.join(_BY_SUFFIX)}, or give --format.")
