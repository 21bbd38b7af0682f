"""The log's table, in which a publication takes one short line."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ....events.models import LevelsPublished, Published
from ...api.declaration import Given
from ...commands.audit.records import TABLE_COLUMNS, LogRecord
from ..streams import terminal_width
from ..table import as_table

_OF_PUBLICATION = ("index", "month", "members", "actor")
_OF_LEVELS = ("index", "currency", "hedged", "actor")


def text(rows: Iterable[LogRecord], given: Given) -> Iterator[str]:
    return as_table(map(_shortened, rows), TABLE_COLUMNS, terminal_width())


def _shortened(row: LogRecord) -> LogRecord:
    if row.type == LevelsPublished.type:
        details = {name: row.details[name] for name in _OF_LEVELS if name in row.details}
        return replace(row, details=details | {"days": len(row.details["levels"])})
    if row.type != Published.type:
        return row
    details = {name: row.details[name] for name in _OF_PUBLICATION if name in row.details}
    return replace(row, details=details | {"digest": row.details["digest"][:12]})
