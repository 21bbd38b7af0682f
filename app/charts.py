"""Line charts of dated values: as SVG that a page can inline, or as a file."""

import io
import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import cycle, product
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

from ..events.errors import FallenAngelError, UsageError
from ..events.whole_files import write_whole
from .formats import harmless

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Each line's name, with its points in order: of date, or of a count such as the months from an event.
Series = Mapping[str, Sequence[tuple[date | int, float]]]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_DASHES = ("-", "--", ":")
_INK, _FAINT_INK, _RULE = "#1f2933", "#52606d", "#e4e7eb"
_STYLE: dict[str, Any] = {
    "axes.edgecolor": _FAINT_INK,
    "axes.spines.left": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.h_pad": 0.12,
    "figure.constrained_layout.w_pad": 0.15,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "grid.color": _RULE,
    "savefig.dpi": 160,
    "svg.fonttype": "none",  # Text stays text, which can be searched and read aloud.
    "text.color": _INK,
    "text.parse_math": False,  # A dollar sign is only a dollar sign.
    "xtick.color": _FAINT_INK,
    "ytick.color": _FAINT_INK,
    "ytick.left": False,
}
#: The formats, each with the stamps of time and version that would make two drawings of one chart differ.
_UNSTAMPED: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    "png": dict.fromkeys(("Software",)),
    "pdf": dict.fromkeys(("Creator", "Producer", "CreationDate")),
}
_SVG, _XLINK = "http://www.w3.org/2000/svg", "http://www.w3.org/1999/xlink"
_FEWEST_DAYS, _SHORT_DAYS = 6, 90
#: On a shorter scale, the ticks of a count would be fractions.
_FEWEST_COUNTED = 4
_LARGE: dict[str, Any] = {"figure.figsize": (9, 4.8), "axes.titlesize": 13, "axes.titlepad": 14, "lines.linewidth": 1.6}
_SMALL: dict[str, Any] = {
    "figure.figsize": (6, 2.5),
    "figure.constrained_layout.h_pad": 0.04,
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlepad": 10,
    "lines.linewidth": 1.2,
}
# matplotlib's settings belong to the whole process.
_drawing = Lock()


def level_chart(title: str, series: Series, *, small: bool = False) -> str:
    """One `svg` element, with no script, style sheet or outside reference. Two `small` ones fit across a page."""
    return _inline(title, _drawn(title, series, "svg", _SMALL if small else _LARGE))


def _inline(title: str, drawing: bytes) -> str:
    root = ElementTree.fromstring(drawing)
    for element in root.iter():
        # A page reads no namespace prefix, and may forbid inline styles.
        element.tag = element.tag.removeprefix(f"{{{_SVG}}}")
        if target := element.attrib.pop(f"{{{_XLINK}}}href", None):
            element.set("href", target)
        for declaration in filter(None, element.attrib.pop("style", "").split(";")):
            name, _, value = declaration.partition(":")
            element.set(name.strip(), value.strip())
    for group in root.iter("g"):  # Every chart names its parts alike, and a page may hold several.
        group.attrib.pop("id", None)
    for definitions in root.findall("defs[style]"):  # Its one rule would apply to the whole page.
        root.remove(definitions)
    root.attrib |= {"xmlns": _SVG, "role": "img", "aria-label": harmless(title), "stroke-linejoin": "round"}
    return ElementTree.tostring(root, encoding="unicode")


def chart_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's name asks for. Ask before a long calculation, so that a bad name fails at once."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in _UNSTAMPED:
        raise UsageError(f"Cannot draw a chart in {os.fspath(path)}: expected a name that ends in .svg, .png or .pdf.")
    return format


def save_chart(path: str | os.PathLike[str], title: str, series: Series, *, counting: str = "") -> None:
    """Draws the chart in a file, which appears whole or not at all. `counting` names an axis that is not of dates."""
    format = chart_format(path)
    drawing = _drawn(title, series, format, counting=counting)
    if format == "svg":
        drawing = _inline(title, drawing).encode()
    try:
        write_whole(Path(os.path.realpath(path)), [drawing])
    except OSError as error:
        raise FallenAngelError(f"Cannot write {os.fspath(path)}: {error.strerror or error}.") from error


def _drawn(title: str, series: Series, format: str, size: Mapping[str, Any] = _LARGE, counting: str = "") -> bytes:
    from matplotlib import style
    from matplotlib.figure import Figure

    drawing = io.BytesIO()
    # The salt makes the SVG's ids the same on every run.
    styles: list[Any] = ["default", _STYLE, size, {"svg.hashsalt": "fallenangel"}]
    with _drawing, style.context(styles), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = Figure(layout="constrained")
        axes = figure.add_subplot()
        # Wrapping takes what is between two dollar signs for a formula, even with parse_math off. Escapes need it on.
        axes.set_title(harmless(title).replace("$", r"\$"), loc="left", fontweight="bold", wrap=True, parse_math=True)
        if lines := {name: points for name, points in series.items() if points}:
            _plot(axes, lines)
            if counting:
                _mark_counts(axes, counting)
            else:
                _mark_dates(axes, [day for points in lines.values() for day, _ in points if isinstance(day, date)])
            _mark_values(axes, [value for points in lines.values() for _, value in points])
        else:
            axes.set_axis_off()
            axes.text(0.5, 0.5, "Nothing to show", ha="center", color=_FAINT_INK)
        figure.savefig(drawing, format=format, metadata=_UNSTAMPED[format])
    return drawing.getvalue()


def _plot(axes: "Axes", series: Series) -> None:
    lines = []
    for points, (dash, colour) in zip(series.values(), cycle(product(_DASHES, _COLOURS))):
        days, values = zip(*points, strict=True)
        lines += axes.plot(days, values, dash, color=colour, marker="o" if len(points) == 1 else "")
    axes.figure.legend(lines, list(map(harmless, series)), loc="outside lower left", ncols=5, frameon=False)


def _mark_dates(axes: "Axes", days: Sequence[date]) -> None:
    from matplotlib import dates

    first, last = (dates.date2num(day) for day in (min(days), max(days)))  # type: ignore[no-untyped-call]
    # Over fewer days than this the ticks would be hours.
    margin = max((_FEWEST_DAYS - (last - first)) / 2, (last - first) / 100)
    axes.set_xlim(first - margin, last + margin)
    # Round days of the month would put the 31st on top of the 1st, so a short chart has even steps instead.
    rounded = last - first > _SHORT_DAYS
    locator = dates.AutoDateLocator("UTC", 4, 8, interval_multiples=rounded)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    formatter = dates.AutoDateFormatter(locator, "UTC")  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(formatter)


def _mark_counts(axes: "Axes", label: str) -> None:
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 3, 6, 10], integer=True))
    axes.set_xlabel(label, color=_FAINT_INK)
    axes.axvline(0, color=_FAINT_INK, linewidth=0.8, linestyle=":")


def _mark_values(axes: "Axes", values: Sequence[float]) -> None:
    from matplotlib.ticker import MaxNLocator

    low, high = axes.get_ylim()
    if max(values) > 0 and all(isinstance(value, int) and value >= 0 for value in values):  # Counts start at none.
        low, high = 0, max(high, _FEWEST_COUNTED)
        axes.set_ylim(low, high)
    ticks = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(low, high)
    decimals = len(f"{ticks[1] - ticks[0]:.10f}".rstrip("0").partition(".")[2])
    axes.set_yticks(ticks, [f"{tick:z,.{decimals}f}" for tick in ticks])
    axes.grid(axis="y")
