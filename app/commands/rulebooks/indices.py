"""The rulebooks, and what each assumes."""

import os
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from ...api.arguments import IndexName
from ...api.declaration import Argument, Command
from ...api.open_log import OpenLog, rulebook
from ...api.rows import Rows


@dataclass(frozen=True, slots=True)
class Index:
    """One rulebook. `assumptions` are the choices that it makes where its methodology is silent or unclear."""

    index: str
    name: str
    base_date: date | None
    methodology: str
    assumptions: tuple[str, ...]
    family: str = ""


@Command(
    "List or search the rulebooks, or show what those that are named assume.\n\n"
    "It needs no log. A word that names no index and no file is looked for in names, titles and families.",
    example="indices iboxx-usd\nindices inflation",
    doing=None,
)
def indices(
    db: OpenLog,
    *names: Annotated[IndexName, Argument("An index, a rulebook file, or a word to find.", "INDEX", many=True)],
) -> Rows[Index]:
    """The shipped rulebooks, or those that are named. The log is not read.

    What names no index and no file is looked for in the shipped indices' names, titles and families.
    """
    from ....replay.rulebooks import SHIPPED

    return Rows(Index, [row for name in names or SHIPPED for row in _found(name)])


def is_a_search(name: object) -> bool:
    """Whether this is text that names neither a shipped index nor a file."""
    from ....replay.rulebooks import SHIPPED

    # Path.is_file would raise for a name that is too long.
    return isinstance(name, str) and name not in SHIPPED and os.sep not in name and not os.path.isfile(name)  # noqa: PTH113


def _found(name: IndexName) -> list[Index]:
    from ....replay.rulebooks import SHIPPED

    if is_a_search(name):
        words = str(name).casefold().split()
        rows = map(_row, SHIPPED)
        found = [r for r in rows if all(word in f"{r.index} {r.name} {r.family}".casefold() for word in words)]
        if words and found:
            return found
    return [_row(name)]


def _row(name: IndexName) -> Index:
    from ....replay.rulebooks import FALLEN_ANGELS, SHIPPED, shipped_heading

    shipped = isinstance(name, str) and name in SHIPPED
    book = shipped_heading(str(name)) if shipped else rulebook(name, "historical")
    index, title, family = book.index or "", book.name or "", book.family
    if shipped and not family:
        family = "Fallen angels" if name in FALLEN_ANGELS else f"Related: {title.split()[0]}"
    assumptions = tuple(" ".join(assumption.text.split()) for assumption in book.assumptions)
    return Index(index, title, book.base_date, book.methodology, assumptions, family)
