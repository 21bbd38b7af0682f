"""Rows as an Excel workbook: dates as dates, numbers as numbers, and text as text whatever it looks like."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import chain, islice
from math import isfinite
from tempfile import TemporaryDirectory
from typing import Any

from ...events.errors import FallenAngelError
from ..api.rows import Rows
from ..formats import harmless, is_fraction, plain

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# Excel's limits. A sheet's first row is its header, and Excel counts an emoji as two characters.
ROWS_A_SHEET = 1_048_575
_CHARACTERS_A_CELL = 32_767
_DIGITS = 15
_FIRST_YEAR = 1901

_WIDEST_COLUMN = 80
#: The start of what Excel reads as a character's code. XlsxWriter guards it, unless two overlap or the text is rich.
_CODE = re.compile("_(?=x[0-9a-fA-F]{4}_)")
_CODE_IN_CODE = re.compile("(?<=_x[0-9a-fA-F]{4})" + _CODE.pattern)
#: In place of the time of writing, which would make two files of one answer differ.
_CREATED = datetime(2000, 1, 1, tzinfo=UTC)


def as_xlsx(rows: Rows[Any]) -> bytes:
    """The sheet `rows`, continued in `rows 2` if it is full, and the sheet `notes` with the warnings and notes."""
    from xlsxwriter import Workbook

    file, columns = io.BytesIO(), rows.columns
    with (
        TemporaryDirectory() as scratch,
        Workbook(file, {"constant_memory": True, "tmpdir": scratch}) as book,
    ):
        book.set_properties({"created": _CREATED})
        book.use_zip64()
        writer = _Writer(book)
        writer.table("rows", columns, ([getattr(row, name) for name in columns] for row in rows))
        writer.table("notes", ("kind", "text"), _remarks(rows, list(writer.notes)))
    return file.getvalue()


def _remarks(rows: Rows[Any], of_the_file: Sequence[str]) -> Iterator[Sequence[object]]:
    """A remark that might not fit a cell, with its control characters spelt out, goes on in the next row."""
    most = _CHARACTERS_A_CELL // len(harmless("\0"))
    for kind, texts in (("warning", rows.warnings), ("note", (*rows.notes, *of_the_file))):
        for text in texts:
            yield from (("continued" if at else kind, text[at : at + most]) for at in range(0, len(text), most))
    if rows.position is not None:
        yield "position", str(rows.position)


class _Writer:
    """Writes tables into a workbook, and notes where Excel's limits showed."""

    def __init__(self, book: Any) -> None:
        self.notes: dict[str, None] = {}
        self._book = book
        self._header = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
        self._styles: dict[str, Any] = {}

    def table(self, name: str, columns: Sequence[str], lines: Iterator[Sequence[object]]) -> None:
        self._sheet(name, columns, islice(lines, ROWS_A_SHEET))
        for number, first in enumerate(lines, 2):
            self.notes[f'A sheet holds {ROWS_A_SHEET:,} rows. More are in the sheet "{name} {number}".'] = None
            self._sheet(f"{name} {number}", columns, chain([first], islice(lines, ROWS_A_SHEET - 1)))

    def _sheet(self, name: str, columns: Sequence[str], lines: Iterator[Sequence[object]]) -> None:
        sheet, row = self._book.add_worksheet(name), 0
        # A header leaves room for its filter's button.
        widths = [_text(sheet, 0, at, column, column, self._header) + 2 for at, column in enumerate(columns)]
        for row, line in enumerate(lines, 1):
            for at, value in enumerate(line):
                widths[at] = max(widths[at], self._cell(sheet, row, at, columns[at], value))
        for at, width in enumerate(widths):
            sheet.set_column(at, at, min(width + 2, _WIDEST_COLUMN))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, row, len(columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # Excel would offer to spoil each CUSIP.

    def _cell(self, sheet: Any, row: int, at: int, column: str, value: object) -> int:
        """Writes a value, and gives the width that it needs."""
        match value:
            case None:
                return 0
            case bool():
                sheet.write_boolean(row, at, value)
                return len("FALSE")
            case float() if not isfinite(value):
                return 0
            case float() | int() | Decimal():
                pattern, shown = self._number(column, value)
                sheet.write_number(row, at, value or 0, self._style(pattern))
                return len(shown)
            case datetime() if value.year >= _FIRST_YEAR:
                moment = value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value
                sheet.write_datetime(row, at, moment, self._style('yyyy-mm-dd hh:mm:ss "UTC"'))
                return len("yyyy-mm-dd hh:mm:ss UTC")
            case date() if value.year >= _FIRST_YEAR:
                sheet.write_datetime(row, at, value, self._style("yyyy-mm-dd"))
                return len("yyyy-mm-dd")
        return _text(sheet, row, at, column, plain(value), self._style("@"))

    def _number(self, column: str, number: float | Decimal) -> tuple[str, str]:
        """A number's format, and how it looks in that format."""
        if isinstance(number, float):
            return ("0.0000%", f"{number:.4%}") if is_fraction(column) else ("#,##0.0000", f"{number:,.4f}")
        exact = f"{Decimal(number):f}"
        if len(exact.replace(".", "").strip("-0")) > _DIGITS:
            self.notes[f"Excel keeps {_DIGITS} digits of a number, and {column} has more. CSV has them all."] = None
        if isinstance(number, int):
            return "0", exact
        places = min(len(exact.partition(".")[2]), _DIGITS)
        return f"#,##0.{'0' * places}".removesuffix("."), f"{number:,.{places}f}"

    def _style(self, pattern: str) -> Any:
        if pattern not in self._styles:
            self._styles[pattern] = self._book.add_format({"num_format": pattern})
        return self._styles[pattern]


def _text(sheet: Any, row: int, at: int, column: str, given: str, style: Any) -> int:
    """Writes text, with control characters other than line breaks spelt out, and gives its length."""
    like_markup = given.startswith("<r>") and given.endswith("</r>")  # XlsxWriter would pass it on unescaped.
    text = (_CODE if like_markup else _CODE_IN_CODE).sub(r"\\u005f", "\n".join(map(harmless, given.split("\n"))))
    if (length := len(text.encode("utf-16-le")) // 2) > _CHARACTERS_A_CELL:
        raise FallenAngelError(
            f'Row {row + 1:,} of the sheet "{sheet.name}" has {length:,} characters in {column}, and a cell of Excel '
            f"holds {_CHARACTERS_A_CELL:,}. Ask for CSV, JSON or Parquet."
        )
    if like_markup:
        if sheet.write_rich_string(row, at, text[0], text[1], text[2:], style):
            raise FallenAngelError(f'Row {row + 1:,} of the sheet "{sheet.name}" cannot hold its {column}.')
    elif text:
        sheet.write_string(row, at, text, style)
    return length
