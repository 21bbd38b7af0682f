"""The front page: the leading indices' levels, returns and size, and the way to all the others."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import astuple
from typing import Any

from starlette.responses import Response

from ....events.errors import FallenAngelError
from ....replay.analytics.statistics_rows import Statistics
from ...api.arguments import IndexName
from ...api.open_log import SIMULATED
from ...api.rows import Rows, column_names
from ...database import Database
from ..downloads import table
from ..rendering import page
from ..request import PageRequest
from .catalogue import by_family, indices_found
from .overview import Overview, Overviews
from .standing import Standing

#: Seconds. A small log is worked out within it, and a large one holds the page up no longer.
PATIENCE = 0.25


class FrontPage:
    def __init__(self) -> None:
        self._overviews = Overviews()

    def __call__(self, request: PageRequest) -> Response:
        books = indices_found(request)
        asked = shown = self._overviews.of(request)
        done = asked.done.wait(PATIENCE)
        if not done and "known_at" not in request.asked:
            shown = self._overviews.before(asked) or asked
        if done and asked.failed:
            self._overviews.forget(asked)
        figures = shown.figures
        return page(
            "front",
            request,
            tables={"returns": lambda: _standings(asked), "profiles": lambda: _summaries(asked)},
            done=done,
            shown=shown,
            figures=figures,
            books={book.index: book for book in books},
            families=by_family(books),
            notes=list(dict.fromkeys(n for each in figures.values() for n in each.notes if n != SIMULATED)),
            warnings=list(dict.fromkeys(warning for each in figures.values() for warning in each.warnings)),
        )

    def warm(self, database: Database, indices: Mapping[str, IndexName]) -> None:
        """Starts on the figures before anyone asks. What stands in the way is for the first request to report."""
        request = PageRequest(database, indices, "/", {}, "")
        with suppress(FallenAngelError):
            request.open()
            if request.position:
                self._overviews.of(request)

    def close(self) -> None:
        self._overviews.close()


def _standings(overview: Overview) -> Rows[Standing]:
    overview.work_out()
    figures = overview.figures.values()
    warnings = [warning for each in figures for warning in (each.no_level, *each.warnings) if warning]
    rows = [each.standing for each in figures if each.standing]
    return Rows(Standing, rows, position=overview.position, warnings=warnings)


def _summaries(overview: Overview) -> Rows[Any]:
    overview.work_out()
    lines = [(index, *astuple(each.summary)) for index, each in overview.figures.items() if each.summary]
    return table(("index", *column_names(Statistics)), lines)
