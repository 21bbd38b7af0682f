"""The file of bad records that `--skip-bad` leaves: JSON Lines, to be mended and sent again as it is."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from pathlib import Path

from ...errors import BadRecord, FallenAngelError
from ...whole_files import write_whole

#: Says why a record was rejected. Readers pass over it, so it need not be taken out.
REASON_FIELD = "rejected"
#: Holds text that could not be read as a record.
TEXT_FIELD = "unread"

# What would begin a cell, and run as a formula, if the file were opened as CSV. It is found only inside a string.
_FORMULA = re.compile(r"(?<=[,;])[=+@-]")


def rejects_path(path: Path | str) -> Path:
    """Where the bad records of a file go: beside it, under a name that no other file's rejects share."""
    path = Path(path)
    return path.with_name(f"{path.name}.rejects.jsonl")


def write_rejects(faults: Iterable[BadRecord], path: Path | str) -> None:
    """Writes each bad record once, with all its reasons. The file appears whole or not at all."""
    try:
        # A lone surrogate, which stands for a byte that was not UTF-8, comes out as a JSON escape.
        write_whole(Path(path), (line.encode(errors="backslashreplace") for line in _lines(faults)))
    except OSError as error:
        raise FallenAngelError(f"Cannot write the bad records to {path}: {error.strerror or error}.") from error


def _lines(faults: Iterable[BadRecord]) -> Iterator[str]:
    # Several records can share a line, as in a JSON array, so the record itself is part of the key.
    in_order = sorted(faults, key=lambda fault: (fault.file, fault.line))
    for (file, line, _), group in groupby(in_order, key=lambda fault: (fault.file, fault.line, id(fault.record))):
        of_record = list(group)
        record = of_record[0].record
        fields = {str(k): v for k, v in record.items()} if isinstance(record, Mapping) else {TEXT_FIELD: record}
        fields[REASON_FIELD] = f"{file}, line {line}: {'; '.join(fault.reason for fault in of_record)}"
        yield json_line(fields)


def json_line(fields: Mapping[str, object]) -> str:
    """A record as one line, in which a spreadsheet finds no formula."""
    text = json.dumps(fields, ensure_ascii=False, default=_plain)
    return _FORMULA.sub(lambda start: f"\\u{ord(start[0]):04x}", text) + "\n"


def _plain(value: object) -> object:
    return sorted(map(str, value)) if isinstance(value, set | frozenset) else str(value)
