"""Rows as a table in a notebook."""

from collections.abc import Iterable
from decimal import Decimal
from html import escape
from itertools import islice
from typing import Any

from ..api.rows import Rows
from ..formats import harmless, readable

_MOST_ROWS = 30
_MOST_WARNINGS = 12
#: Jupyter would typeset whatever stands between two dollar signs.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


def as_html(rows: Rows[Any], count: int | None) -> str:
    """The warnings and notes, then the first rows. `count` is None where only reading every row would tell it."""
    first = list(islice(rows, _MOST_ROWS + 1))
    remarks = [_remark("Warning", text) for text in rows.warnings[:_MOST_WARNINGS]]
    if more := len(rows.warnings[_MOST_WARNINGS:]):
        remarks.append(_remark("Warning", f"{more:,} more are in .warnings."))
    remarks += [_remark("Note", text) for text in rows.notes]
    header = "".join(f"<th>{escape(harmless(column))}</th>" for column in rows.columns)
    body = "".join(_line(row, rows.columns) for row in first[:_MOST_ROWS])
    if len(first) <= _MOST_ROWS:
        size = "1 row" if len(first) == 1 else f"{len(first)} rows"
    elif count is None:
        size = f"The first {_MOST_ROWS} rows of more, which len() counts"
    else:
        size = f"The first {_MOST_ROWS} of {count:,} rows"
    at = "" if rows.position is None else f", at position {rows.position}"
    return (
        f'<div class="{_NO_MATHEMATICS}">{"".join(remarks)}'
        f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table><p>{size}{at}.</p></div>"
    )


def _remark(kind: str, text: str) -> str:
    return f"<p><strong>{kind}:</strong> {escape(harmless(text))}</p>"


def _line(row: object, columns: Iterable[str]) -> str:
    return f"<tr>{''.join(_cell(column, getattr(row, column)) for column in columns)}</tr>"


def _cell(column: str, value: object) -> str:
    side = "right" if type(value) in (int, float, Decimal) else "left"
    return f'<td style="text-align: {side}">{escape(readable(column, value))}</td>'
