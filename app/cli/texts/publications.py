"""The versions of each month, with the start of each digest."""

from collections.abc import Sequence
from dataclasses import replace

from ....replay.audit.publication_rows import PublicationVersion
from ...api.declaration import Given
from ..streams import terminal_width
from ..table import as_table

_COLUMNS = ("month", "version", "members", "digest", "actor", "recorded_at", "id", "status", "replaced_because")


def text(rows: Sequence[PublicationVersion], given: Given) -> str:
    return "".join(as_table((replace(row, digest=row.digest[:12]) for row in rows), _COLUMNS, terminal_width()))
