"""The formats that an answer is saved in, and the saving: a file appears whole or not at all."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...events.errors import FallenAngelError, UsageError
from ...events.whole_files import write_whole
from ..api.rows import Rows
from ..formats import as_csv, as_json
from .parquet import PARQUET_TYPE, as_parquet
from .workbook import XLSX_TYPE, as_xlsx

#: The formats that are not text, each with its media type. A format's name is also its suffix.
BINARY = {"xlsx": XLSX_TYPE, "parquet": PARQUET_TYPE}


def content(rows: Rows[Any], format: str) -> Iterator[bytes]:
    """The rows as `csv`, `json`, `xlsx` or `parquet`."""
    if format in BINARY:
        yield {"xlsx": as_xlsx, "parquet": as_parquet}[format](rows)
    else:
        yield from encoded({"csv": as_csv, "json": as_json}[format](rows))


def encoded(text: Iterable[str]) -> Iterator[bytes]:
    return (piece.encode(errors="backslashreplace") for piece in text)


def writable(file: str | os.PathLike[str]) -> Path:
    """Where the file is to go, through any link. A device or a pipe cannot be replaced whole."""
    path = Path(os.path.realpath(file))
    if path.exists() and not path.is_file():
        raise UsageError(f"{file} is not an ordinary file, so the answer cannot take its place.")
    if not path.parent.is_dir():
        raise UsageError(f"{file} cannot be written: there is no folder {Path(file).parent}.")
    if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise FallenAngelError(f"{file} cannot be written: permission denied.")
    return path


def save(file: str | os.PathLike[str], chunks: Iterable[bytes]) -> None:
    try:
        write_whole(writable(file), chunks)
    except OSError as error:
        raise FallenAngelError(f"{file} was not written: {error.strerror or error}.") from error
