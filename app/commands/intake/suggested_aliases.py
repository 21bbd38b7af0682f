"""Hands over the ticker aliases that an ingest suggests: in its rows, and in a file that is ready to ingest."""

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ...api.sources import FileName, Input

if TYPE_CHECKING:
    from ....events.batches.batch import Batch
    from ....replay.view import LogView
    from .ingest import Ingested

_Row = TypeVar("_Row", bound="Ingested")


def with_aliases(
    rows: Sequence[_Row], given: Sequence[Input], batches: Sequence["Batch"], view: "LogView", folder: FileName | None
) -> tuple[list[_Row], list[str]]:
    """The rows with their suggestions, and the warnings. With `os.devnull` for a folder, no file is written."""
    from ....replay.intake.ticker_suggestions import suggestions

    told, warnings = [], []
    for row, source, found in zip(rows, given, suggestions(batches, view), strict=True):
        warnings += found.warnings
        path = None
        if found.records:
            path, advice = _kept(found.records, source, folder)
            warnings.append(advice)
        told.append(replace(row, aliases=tuple(found.records), aliases_file=str(path) if path else None))
    return told, warnings


def _kept(records: Sequence[dict[str, str]], source: Input, folder: FileName | None) -> tuple[Path | None, str]:
    """The events are stored by now, so a file that cannot be written is no failure."""
    from ....events.feeds.collection.rejects import json_line

    in_report = "The suggested aliases are in the report's `aliases`, in JSON and Python."
    if isinstance(source.content, list) or folder == os.devnull:
        return None, in_report
    places = [Path(folder or "", source.safe_name)]
    if folder is None and isinstance(source.content, Path):
        places.insert(0, source.content)
    for place in places:
        try:
            path = _write_beside(place, "".join(map(json_line, records)))
        except OSError as error:
            cause = f"Cannot write the suggested aliases in {place.parent}: {error.strerror or error}."
        else:
            return path, f"The suggested aliases are in {path}. Delete any that is wrong, and ingest that file."
    return None, f"{cause} They are {json.dumps(records)}"


def _write_beside(place: Path, text: str) -> Path:
    """Takes the first name that is free or holds this very text. Any other file may be one that the user has edited."""
    from ....events.whole_files import write_new

    content = text.encode(errors="backslashreplace")
    names = (f"{place.name}{'' if n == 1 else f'-{n}'}.aliases.jsonl" for n in count(1))
    while True:
        path = place.with_name(next(names))
        if not os.path.lexists(path):
            write_new(path, [text])
            return path
        if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
            return path
