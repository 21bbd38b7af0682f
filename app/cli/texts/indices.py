"""The catalogue of indices, or what some of them assume."""

from collections.abc import Sequence

from ...api.declaration import Given
from ...commands.rulebooks.indices import Index
from ...formats import harmless
from ..streams import terminal_width
from ..table import aligned, as_table

_PAGE_WIDTH = 110


def text(rows: Sequence[Index], given: Given) -> str:
    if not given["names"]:
        return _catalogue(rows)
    return "".join([*as_table(rows, ("index", "base_date", "name"), terminal_width()), *map(_assumptions, rows)])


def _catalogue(rows: Sequence[Index]) -> str:
    """The main indices, and then the others by provider, which is the first word of an index's name."""
    from ....replay.rulebooks import FALLEN_ANGELS

    widest = max(len(row.index) for row in rows)
    groups: dict[str, list[tuple[str, str]]] = {}
    for row in rows:
        title = "Fallen angels" if row.index in FALLEN_ANGELS else f"Related: {row.name.split()[0]}"
        groups.setdefault(title, []).append((row.index.ljust(widest), row.name))
    listed = "".join(f"{title}\n{aligned(lines, terminal_width())}\n" for title, lines in groups.items())
    return f"{listed}None is a provider's official index. `fallenangel indices INDEX` lists the assumptions of one.\n"


def _assumptions(index: Index) -> str:
    if not index.assumptions:
        return ""
    listed = aligned([("-", text) for text in index.assumptions], terminal_width() or _PAGE_WIDTH)
    return f"\n{harmless(index.index)} assumes:\n{listed}"
