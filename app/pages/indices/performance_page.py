"""What an index has earned up to a day: its levels, its returns by year and month, and its drawdown."""

from collections import defaultdict
from datetime import timedelta
from itertools import accumulate
from typing import Any

from starlette.responses import Response

from ....replay.levels.rows import Level, PeriodReturn
from ...api.rows import Rows
from ..downloads import table
from ..line_chart import LineChart, Points, line_chart
from ..request import FIRST_DAY, PageRequest
from .index_frame import index_page
from .standing import standing, total_return_points


def performance(request: PageRequest) -> Response:
    levels = levels_so_far(request)
    points = total_return_points(levels)
    if len(points) < 2:
        return index_page("performance", request, levels, standing=None)

    def returns(by: str | None) -> Rows[PeriodReturn]:
        first, last = points[0][0] + timedelta(1), points[-1][0]
        return request.database.returns(request.rulebook, first, last, by=by, known_at=request.position)

    whole, years, months, falls = returns(None), returns("year"), returns("month"), drawdowns(points)
    calendar: dict[int, dict[int, PeriodReturn]] = defaultdict(dict)
    for row in months:
        if row.end:
            calendar[row.end.year][row.end.month] = row
    tables: dict[str, Any] = {
        "levels": levels,
        "years": years,
        "months": months,
        "drawdown": lambda: table(("date", "drawdown"), falls),
    }
    return index_page(
        "performance",
        request,
        levels,
        whole,
        tables=tables,
        standing=standing(request.index, levels),
        whole=whole[0],
        years=years,
        calendar=calendar,
        level_chart=level_lines(levels),
        drawdown_chart=line_chart({"Drawdown": [(day, -100 * fall) for day, fall in falls]}, "%"),
        deepest=max(falls, key=lambda point: point[1]),
    )


def levels_so_far(request: PageRequest) -> Rows[Level]:
    return request.database.levels(request.rulebook, FIRST_DAY, request.day, known_at=request.position)


def level_lines(levels: Rows[Level]) -> LineChart | None:
    prices = [(row.date, row.price_level) for row in levels if row.price_level is not None]
    return line_chart({"Total return": total_return_points(levels), "Price": prices})


def drawdowns(points: Points) -> Points:
    """Each day's loss from the highest level so far, as a positive fraction."""
    peaks = accumulate((level for _, level in points), max)
    return [(day, 1 - level / peak) for (day, level), peak in zip(points, peaks, strict=True) if peak]
