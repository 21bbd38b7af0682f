"""A merged cell is stored in its top left corner alone, though the sheet shows it in every row that it spans."""

from collections.abc import Sequence
from typing import NamedTuple

from ..files import limits


class Merge(NamedTuple):
    """The rows and columns, from 0, that one cell spans."""

    rows: range
    columns: range


def spread_merges(file: str, rows: list[list[str]], merges: Sequence[Merge]) -> None:
    """Repeats each merged value, in place, in the rows that it spans.

    It is repeated across only under a column that has a heading of its own, and never from the start of a row: a title,
    a total and a wide column are merged for their looks.
    """
    if not (merges and rows):
        return
    height, width = len(rows), len(rows[0])
    inside = [merge for merge in merges if merge.rows.start < height and merge.columns.start < width]
    spans = [
        Merge(range(r.start, min(r.stop, height)), range(c.start, min(c.stop, width))) for r, c in inside if r and c
    ]
    area = sum(len(span.rows) * len(span.columns) for span in spans)
    limits.check_limit(file, area, limits.MOST_CELLS, "merged cells")
    tops = [next((n for n, row in enumerate(rows) if row[column]), height) for column in range(width)]
    for down, across in sorted(spans, key=lambda span: span.columns.start):
        first = rows[down.start]
        headed = [column for column in across[1:] if tops[column] < down.start]
        columns = [across.start, *(headed if headed and any(first[: across.start]) else ())]
        for row in down:
            for column in columns:
                rows[row][column] = rows[row][column] or first[across.start]
