"""Rows as CSV and JSON: the same text on every machine, a piece at a time."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from math import isfinite
from operator import attrgetter
from typing import Any

from .api.rows import Rows

DECIMALS = 12

_ROWS_AT_ONCE = 2_000
_REPEATING = {str, date, datetime, bool, type(None)}
#: How the names end of the columns that are shown in percent.
_FRACTIONS = (
    "weight",
    "weight_before",
    "weight_after",
    "weight_change",
    "weight_traded",
    "turnover",
    "_return",
    "contribution",
    "volatility",
    "drawdown",
)
_FORMULA_STARTS = ("=", "+", "-", "@")
# What a terminal would obey, what reverses or breaks a line, and bytes of a file name that are not text.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_quoted = json.JSONEncoder(ensure_ascii=False).encode


def harmless(text: str) -> str:
    """The text with its control characters spelt out, as JSON spells them."""
    return text if text.isprintable() else _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def plain(value: object) -> str:
    """A value as text. A decimal is exact, a float has twelve decimals, and neither has an exponent."""
    return _PLAIN.get(type(value), str)(value)


def is_fraction(column: str) -> bool:
    """Whether people read the column's floats in percent."""
    return column.endswith(_FRACTIONS)


def readable(column: str, value: object) -> str:
    """A value as a table shows it to people."""
    match value:
        case str():
            return harmless(value)
        case float():
            return f"{value:z.4%}" if is_fraction(column) else f"{value:z.4f}"
        case Decimal():
            return f"{value:,f}"
        case datetime():
            return f"{value:%Y-%m-%dT%H:%M:%SZ}"
        case dict():
            return harmless(" ".join(f"{name}={item}" for name, item in value.items()))
    return harmless(plain(value))


def cells(rows: Iterable[object], columns: Sequence[str], at_once: int) -> Iterator[list[list[Any]]]:
    """The rows' values, column by column, for so many rows at a time."""
    remaining = iter(rows)
    while some := list(islice(remaining, at_once)):
        yield [list(map(_reader(column), some)) for column in columns]


def as_csv(rows: Rows[Any]) -> Iterator[str]:
    """A header, then a line for each row."""
    yield _csv_lines([rows.columns])
    for columns in cells(rows, rows.columns, _ROWS_AT_ONCE):
        yield _csv_lines(zip(*(_written(column, _csv_cell) for column in columns), strict=True))


def as_json(rows: Rows[Any]) -> Iterator[str]:
    """A list with an object for each row, one to a line."""
    template = "{" + ", ".join(f"{_quoted(column)}: %s" for column in rows.columns) + "}"
    opening = "[\n"
    for columns in cells(rows, rows.columns, _ROWS_AT_ONCE):
        values = zip(*(_written(column, _json_value) for column in columns), strict=True)
        yield opening + ",\n".join(template % row for row in values)
        opening = ",\n"
    yield "[]\n" if opening == "[\n" else "\n]\n"


def _reader(column: str) -> Callable[[object], Any]:
    """`attrgetter` is the quicker, but would take a name such as weights.issuer_cap for a path."""
    return (lambda row: getattr(row, column)) if "." in column else attrgetter(column)


def _written(column: Sequence[Any], write: Callable[[Any], str]) -> Iterable[str]:
    """A column as text. Names and dates repeat, and are worked out once; equal numbers may be written differently."""
    if not set(map(type, column)) <= _REPEATING:
        return map(write, column)
    return map({value: write(value) for value in set(column)}.__getitem__, column)


def _csv_lines(lines: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


def _csv_cell(value: object) -> str:
    """A spreadsheet runs text that looks like a formula, unless an apostrophe comes first."""
    if not isinstance(value, (str, tuple)):
        return plain(value)
    text = harmless(plain(value))
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _json_value(value: object) -> str:
    if isinstance(value, str):
        return harmless(_quoted(value))
    if value is None or isinstance(value, int | float | Decimal):
        return plain(value) or "null"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_json_value, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join([f"{_json_value(key)}: {_json_value(item)}" for key, item in value.items()]) + "}"
    return _json_value(plain(value))


_PLAIN: dict[type, Callable[[Any], str]] = {
    type(None): lambda _: "",
    bool: lambda flag: "true" if flag else "false",
    float: lambda number: f"{number:z.{DECIMALS}f}" if isfinite(number) else "",
    Decimal: lambda number: f"{number:f}",
    date: date.isoformat,
    datetime: lambda moment: moment.isoformat(timespec="microseconds").replace("+00:00", "Z"),
    tuple: lambda items: "|".join(map(plain, items)),
    dict: _json_value,
}
