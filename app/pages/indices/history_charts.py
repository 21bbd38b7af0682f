"""An index's whole history as images, for a report or a link. They are slow to work out, so they are kept."""

from collections.abc import Callable, Mapping
from datetime import date

from starlette.responses import Response

from ....engine.calendar.months import first_day, month_of
from ...charts import Series, level_chart
from ..line_chart import Points
from ..request import FIRST_DAY, PageRequest

_MOST_KEPT = 40

_Plot = Callable[[PageRequest], tuple[str, Series]]


class HistoryCharts:
    """Each kind must be asked for by one thread at a time. The log up to a position never changes, nor its chart."""

    def __init__(self) -> None:
        self._kept: dict[_Plot, dict[tuple[str, int], str]] = {_levels: {}, _size: {}}

    def levels(self, request: PageRequest) -> Response:
        return self._chart(_levels, request)

    def size(self, request: PageRequest) -> Response:
        return self._chart(_size, request)

    def _chart(self, plot: _Plot, request: PageRequest) -> Response:
        kept, key = self._kept[plot], (request.replay(request.index).rulebook.digest, request.position)
        if key not in kept:
            title, series = plot(request)
            kept[key] = level_chart(title + ", simulated" * request.simulated, series, small=True)
            if len(kept) > _MOST_KEPT:
                del kept[next(iter(kept))]
        return Response(kept[key], media_type="image/svg+xml")


def _levels(request: PageRequest) -> tuple[str, Series]:
    rows = request.database.levels(request.rulebook, FIRST_DAY, request.last_day, known_at=request.position)
    return f"Level in {rows[0].currency}" if rows else "Level", {
        "Total return": [(row.date, row.total_return_level) for row in rows if row.total_return_level is not None],
        "Price": [(row.date, row.price_level) for row in rows if row.price_level is not None],
    }


def _size(request: PageRequest) -> tuple[str, Series]:
    return "Size", sizes(request)


def sizes(request: PageRequest) -> Mapping[str, Points]:
    outcome, last = request.replay(request.index).outcome, month_of(request.last_day)
    first = min((stints[0].first for stints in outcome.stints.values()), default=last + 1)
    bonds: list[tuple[date, float]] = []
    issuers: list[tuple[date, float]] = []
    for month, holdings in outcome.fixed_lists(first, last):
        tickers = [holding.ticker for holding in holdings if not holding.removed_late]
        bonds.append((first_day(month), len(tickers)))
        issuers.append((first_day(month), len(set(tickers))))
    return {"Bonds": bonds, "Issuers": issuers}
