"""The catalogue of indices, or what some of them assume."""

import textwrap
from collections.abc import Sequence

from ...api.declaration import Given
from ...commands.rulebooks.indices import Index, is_a_search
from ...formats import harmless
from ..streams import terminal_width
from ..table import aligned, as_table

_PAGE_WIDTH = 110
#: The whole catalogue gives the indices of a larger family by name alone.
_LARGEST_FAMILY = 20


def text(rows: Sequence[Index], given: Given) -> str:
    if not given["names"] or any(map(is_a_search, given["names"])):
        return _catalogue(rows, whole=not given["names"])
    return "".join([*as_table(rows, ("index", "base_date", "name"), terminal_width()), *map(_assumptions, rows)])


def _catalogue(rows: Sequence[Index], *, whole: bool) -> str:
    """The indices by family, with the families of many markets last."""
    families: dict[str, list[Index]] = {}
    for row in rows:
        families.setdefault(row.family or "Other", []).append(row)
    widest, blocks = max(len(row.index) for row in rows), []
    for family, members in sorted(families.items(), key=lambda each: len(each[1]) > _LARGEST_FAMILY):
        if whole and len(members) > _LARGEST_FAMILY:
            names, width = "  ".join(row.index for row in members), terminal_width() or _PAGE_WIDTH
            listed = textwrap.fill(names, width, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
            blocks.append(f"{family}\n{listed}\n\n")
        else:
            lines = [(row.index.ljust(widest), row.name) for row in members]
            blocks.append(f"{harmless(family)}\n{aligned(lines, terminal_width())}\n")
    return "".join(blocks) + (
        "None is a provider's official index. `fallenangel indices INDEX` lists the assumptions of one.\n"
        + ("`fallenangel indices WORD` finds indices by name, title or family.\n" if whole else "")
    )


def _assumptions(index: Index) -> str:
    if not index.assumptions:
        return ""
    listed = aligned([("-", text) for text in index.assumptions], terminal_width() or _PAGE_WIDTH)
    return f"\n{harmless(index.index)} assumes:\n{listed}"
