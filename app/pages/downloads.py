"""Any table of any page as a file: the page's own address, with `download=members.csv`.

A view names its tables, as in `page("bond", request, tables={"prices": rows})`, and its template offers each with
`parts.download("prices")`.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import make_dataclass
from typing import Any

from starlette.responses import Response

from ...events.errors import UsageError
from ..api.rows import Rows
from ..formats import as_csv
from ..writers.workbook import XLSX_TYPE, as_xlsx
from .request import PageRequest

#: By name. A function is called only if its table is asked for.
Tables = Mapping[str, Rows[Any] | Callable[[], Rows[Any]]]

#: Each ending, with its media type and its writer.
FORMATS: dict[str, tuple[str, Callable[[Rows[Any]], bytes]]] = {
    "csv": ("text/csv", lambda rows: "".join(as_csv(rows)).encode()),
    "xlsx": (XLSX_TYPE, as_xlsx),
}

_LONGEST_NAME = 80


def table(columns: Sequence[str], lines: Iterable[Sequence[object]]) -> Rows[Any]:
    """Rows for a table that is no command's answer. Each column's name is an identifier."""
    row = make_dataclass("Line", columns, frozen=True)
    return Rows(row, [row(*line) for line in lines])


def asked_for(request: PageRequest, tables: Tables) -> Response:
    name, _, ending = request.asked["download"].rpartition(".")
    if name not in tables or ending not in FORMATS:
        offered = ", ".join(f"{each}.{ending}" for each in tables for ending in FORMATS) or "nothing"
        raise UsageError(f"This page has no download {request.asked['download'][:80]!r}. It offers {offered}.")
    rows = tables[name]
    about = request.index if request.path.startswith("/indices/") else request.asked.get("name", "")
    label = "-".join(filter(None, (about[:_LONGEST_NAME], name, str(request.day))))
    return attachment(request, rows if isinstance(rows, Rows) else rows(), label, ending)


def attachment(request: PageRequest, rows: Rows[Any], label: str, ending: str = "csv") -> Response:
    """The file's name says where in the log it was taken, and whether the market is simulated."""
    name = re.sub(r"[^A-Za-z0-9._-]", "_", f"{label}-at-{request.position}{'-simulated' * request.simulated}")
    media_type, write = FORMATS[ending]
    headers = {"Content-Disposition": f'attachment; filename="{name}.{ending}"'}
    return Response(write(rows), headers=headers, media_type=media_type)
