"""The rulebooks, and what each assumes."""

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


@Command(
    "List the rulebooks, or show what those that are named assume.",
    example="indices iboxx-usd",
    doing=None,
)
def indices(
    db: OpenLog, *names: Annotated[IndexName, Argument("Only these indices, or rulebook files.", "INDEX", many=True)]
) -> Rows[Index]:
    """The shipped rulebooks, or those that are named. The log is not read."""
    from ....replay.rulebooks import SHIPPED

    rows = []
    for name in names or SHIPPED:
        book = rulebook(name, "historical")
        assumptions = tuple(" ".join(assumption.text.split()) for assumption in book.assumptions)
        rows.append(Index(book.index, book.name, book.base_date, book.methodology, assumptions))
    return Rows(Index, rows)
