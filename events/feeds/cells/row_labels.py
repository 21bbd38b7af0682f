"""The first column that pandas and R write with no heading. Its cells show what it is."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from ...codes.identifiers import is_cusip, is_isin
from .dates import date_readings
from .grids import Bulk, Grid, Line

_NO_HEADING = re.compile(r"(unnamed: 0)?", re.IGNORECASE)
_ROW_NUMBER = re.compile(r"\d{1,7}", re.ASCII)


def has_no_first_heading(header: Line) -> bool:
    return len(header.cells) > 1 and _NO_HEADING.fullmatch(header.cells[0].strip("\ufeff ")) is not None


def labels_of(header: Line, top: Sequence[Line]) -> str | None:
    """What a first column with no heading holds, by the rows below: "row numbers", "date" or "bond"."""
    if not has_no_first_heading(header):
        return None
    below = [line.cells for line in top if line.number > header.number and len(line.cells) == len(header.cells)]
    labels = [cells[0].strip() for cells in below if any(cells[1:])]
    for kind, fits in (
        ("row numbers", _ROW_NUMBER.fullmatch),
        ("bond", lambda label: is_isin(label) or is_cusip(label)),
        ("date", lambda label: any(date_readings(label)[:2])),
    ):
        if 2 * sum(bool(fits(label)) for label in labels) > len(labels):
            return kind
    return None


def without_row_numbers(grid: Grid) -> Grid:
    """A row that starts with anything else keeps that cell, and so is refused or taken as a footer."""
    return grid._replace(lines=partial(_unnumbered, grid))


def _unnumbered(grid: Grid, first: int, bulk: Bulk | None) -> Iterator[Line]:
    for line in grid.lines(first, bulk and (lambda chunk, line: False)):
        label = "".join(line.cells[:1]).strip()
        yield line._replace(cells=line.cells[1:]) if not label or label.isdigit() else line
