"""What an undo cancelled, and for a dry run the profiles that it would change."""

from collections.abc import Sequence

from ...api.declaration import Given
from ...commands.intake.batches import Undone
from ..streams import terminal_width
from ..table import as_table
from .dry_run import changed_profiles

_COLUMNS = ("batch", "file", "cancelled", "revived")


def text(rows: Sequence[Undone], given: Given) -> str:
    [row], width = rows, terminal_width()
    if not given["dry_run"]:
        return "".join(as_table(rows, (*_COLUMNS, "undone_by"), width))
    return "".join(as_table(rows, _COLUMNS, width)) + changed_profiles(row.changed_members, row.first_changed, width)
