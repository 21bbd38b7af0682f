"""What the pages of one index share: its heading and tabs, its bonds' names, and the remarks on its answers."""

from collections.abc import Iterable
from typing import Any

from starlette.responses import Response

from ....engine.calendar.months import month_of
from ....engine.market.facts import Facts
from ....replay.bonds import Bonds
from ...api.open_log import SIMULATED
from ...api.rows import Rows
from ..downloads import Tables
from ..rendering import page
from ..request import FIRST_DAY, LAST_DAY, PageRequest


def index_page(
    template: str, request: PageRequest, *answers: Rows[Any], tables: Tables | None = None, **values: Any
) -> Response:
    """Each note and warning of the `answers` is given once. The frame says that a market is simulated."""
    month = month_of(request.day)
    shared: dict[str, Any] = {
        "book": request.database.indices(request.rulebook)[0],
        "is_ladder": is_ladder(request),
        "has_markets": request.replay(request.index).rulebook.has_markets,
        "month": month,
        "earlier": month - 1 if month > month_of(FIRST_DAY) else None,
        "later": month + 1 if month < month_of(LAST_DAY) else None,
        "notes": list(dict.fromkeys(note for rows in answers for note in rows.notes if note != SIMULATED)),
        "warnings": list(dict.fromkeys(warning for rows in answers for warning in rows.warnings)),
    }
    return page(template, request, tables=tables, **(shared | values))


def is_ladder(request: PageRequest) -> bool:
    return request.replay(request.index).rulebook.is_ladder


def facts_of(request: PageRequest, *answers: Iterable[Any]) -> dict[str, Facts]:
    """What was public on the day about the bonds of some rows, by bond."""
    bonds = {row.bond for rows in answers for row in rows}
    folder = Bonds(request.view.events_about(bonds)).on(request.day)
    return {bond: facts for bond in bonds if (facts := folder.facts(bond))}
