"""Lays dated values out in percent of a drawing's width and height, so that its labels keep their size on a phone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, floor, log10

from .timeline import Timeline

Points = Sequence[tuple[date, float]]

_MOST_STEPS = 6
_COLUMNS = 500


@dataclass(frozen=True)
class LineChart:
    """`lines` has each line's points as SVG spells them, and `scale` the height and label of each rule across."""

    timeline: Timeline
    lines: Mapping[str, str]
    scale: Sequence[tuple[float, str]]


def line_chart(series: Mapping[str, Points], unit: str = "", *, from_zero: bool = False) -> LineChart | None:
    """None unless some line has two points. A chart `from_zero` is of counts."""
    drawn = {name: points for name, points in series.items() if len(points) > 1}
    if not drawn:
        return None
    timeline = Timeline(min(line[0][0] for line in drawn.values()), max(line[-1][0] for line in drawn.values()))
    values = [value for line in drawn.values() for _, value in line] + [0, _MOST_STEPS / 2 + 1] * from_zero
    step = _round_step((max(values) - min(values)) or 1)
    low = floor(min(values) / step)
    high = max(ceil(max(values) / step), low + 1)

    def down(value: float) -> float:
        return round(100 * (high - value / step) / (high - low), 2)

    decimals = max(0, -floor(log10(step)))
    return LineChart(
        timeline,
        {name: " ".join(f"{x:.2f},{down(y)}" for x, y in _thinned(line, timeline)) for name, line in drawn.items()},
        [(down(n * step), f"{n * step:z,.{decimals}f}{unit}") for n in range(low, high + 1)],
    )


def _round_step(span: float) -> float:
    power = 10.0 ** floor(log10(span / _MOST_STEPS))
    return next(n * power for n in (1, 2, 5, 10) if n == 10 or n * power * _MOST_STEPS >= span)


def _thinned(points: Points, timeline: Timeline) -> Iterator[tuple[float, float]]:
    """The ends of a line, and the lowest and highest of the points that share a column of the drawing."""
    placed = [(timeline.place(day), value) for day, value in points]
    columns: dict[int, list[tuple[float, float]]] = {}
    for point in placed[1:-1]:
        columns.setdefault(int(point[0] * _COLUMNS / 100), []).append(point)
    yield placed[0]
    for column in columns.values():
        yield from sorted({min(column, key=lambda point: point[1]), max(column, key=lambda point: point[1])})
    yield placed[-1]
