"""What was restored."""

from ...api.declaration import Given
from ...api.rows import Rows
from ...commands.audit.archives import Archive
from .export import summary


def text(rows: Rows[Archive], given: Given) -> str:
    return summary("Restored", "from", rows[0])
