"""An index's whole history as charts. They are slow to work out, so pages load them as images and they are kept."""

from collections.abc import Callable
from datetime import date

from starlette.responses import Response

from ...engine.calendar.months import first_day, month_of
from ..charts import Series, level_chart
from .visit import FIRST_DAY, Visit

_MOST_KEPT = 40

_Plot = Callable[[Visit], tuple[str, Series]]


class Pictures:
    """Each kind must be asked for by one thread at a time. The log up to a position never changes, nor its chart."""

    def __init__(self) -> None:
        self._kept: dict[_Plot, dict[tuple[str, int], str]] = {_levels: {}, _size: {}}

    def levels(self, visit: Visit) -> Response:
        return self._picture(_levels, visit)

    def size(self, visit: Visit) -> Response:
        return self._picture(_size, visit)

    def _picture(self, plot: _Plot, visit: Visit) -> Response:
        kept, key = self._kept[plot], (visit.replay(visit.index).rulebook.digest, visit.position)
        if key not in kept:
            title, series = plot(visit)
            kept[key] = level_chart(title + ", simulated" * visit.simulated, series, small=True)
            if len(kept) > _MOST_KEPT:
                del kept[next(iter(kept))]
        return Response(kept[key], media_type="image/svg+xml")


def _levels(visit: Visit) -> tuple[str, Series]:
    rows = visit.database.levels(visit.rulebook, FIRST_DAY, visit.last_day, known_at=visit.position)
    return f"Level in {rows[0].currency}" if rows else "Level", {
        "Total return": [(row.date, row.total_return_level) for row in rows if row.total_return_level is not None],
        "Price": [(row.date, row.price_level) for row in rows if row.price_level is not None],
    }


def _size(visit: Visit) -> tuple[str, Series]:
    outcome, last = visit.replay(visit.index).outcome, month_of(visit.last_day)
    first = min((stints[0].first for stints in outcome.stints.values()), default=last + 1)
    bonds: list[tuple[date, float]] = []
    issuers: list[tuple[date, float]] = []
    for month, holdings in outcome.fixed_lists(first, last):
        tickers = [holding.ticker for holding in holdings if not holding.removed_late]
        bonds.append((first_day(month), len(tickers)))
        issuers.append((first_day(month), len(set(tickers))))
    return "Size", {"Bonds": bonds, "Issuers": issuers}
