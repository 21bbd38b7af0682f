"""The sheets of an Excel workbook, xlsx or xls."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial
from io import StringIO
from typing import Any

from ...errors import FallenAngelError
from ..files import limits
from ..files.source import Source
from ..files.unpacking import XLS, damage_refused
from ..options import ReadOptions
from .grids import EPOCH_1904, EXCEL_EPOCH, Bulk, Grid, Line, Number, excel_text
from .merges import Merge, spread_merges
from .xlsx_survey import is_percent, padded_digits, survey

_Sheets = dict[str, list[Line]]


def workbook_grids(source: Source, options: ReadOptions) -> list[Grid]:
    """Every sheet that holds anything, or the one that the user named."""
    limits.check_limit(source.name, source.size, limits.LARGEST_DOCUMENT, "bytes in a workbook")
    kind = "xls" if source.head(4) == XLS else "xlsx"
    with damage_refused(source.name, "workbook"):
        sheets, epoch = _xls_sheets(source) if kind == "xls" else _xlsx_sheets(source)
    names = [name for name, lines in sheets.items() if lines]
    # Within a zip, the name may have chosen the workbook itself.
    if options.sheet is not None and not any(options.sheet in note for note in source.notes):
        names = [name for name in sheets if name.casefold() == options.sheet.casefold()]
        if not names:
            known = ", ".join(map(repr, sheets))
            raise FallenAngelError(f"{source.name} has no sheet {options.sheet!r}. It has {known}.")
    return [Grid(kind, name, partial(_from_line, sheets[name]), epoch=epoch) for name in names]


def _from_line(lines: list[Line], first: int, bulk: Bulk | None) -> Iterator[Line]:
    return (line for line in lines if line.number >= first)


def _filled(rows: Iterable[list[str]]) -> list[Line]:
    return [Line(number, cells) for number, cells in enumerate(rows, 1) if any(cells)]


def _padded(cell: str, digits: int) -> str:
    return Number(cell.zfill(digits)) if digits and cell.isdigit() else cell


def _xlsx_sheets(source: Source) -> tuple[_Sheets, date]:
    from python_calamine import CalamineWorkbook

    sheets, surveyed = {}, survey(source)
    epoch = EPOCH_1904 if any(found.counts_from_1904 for found in surveyed.values()) else EXCEL_EPOCH
    source.stream.seek(0)
    with CalamineWorkbook.from_filelike(source.stream) as book:
        for name, found in surveyed.items():
            rows: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for row, column in found.percents:
                rows[row][column] = excel_text(rows[row][column], percent=True)
            for (row, column), digits in found.padded.items():
                rows[row][column] = _padded(excel_text(rows[row][column]), digits)
            for (row, column), error in found.errors.items():
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = error
            texts = [[excel_text(cell, False, epoch) for cell in cells] for cells in rows]
            spread_merges(source.name, texts, found.merges)
            sheets[name] = _filled(texts)
    return sheets, epoch


def _xls_sheets(source: Source) -> tuple[_Sheets, date]:
    """Calamine does not say how a cell is formatted, and 6.25% is stored as 0.0625; so xlrd reads the old format."""
    import xlrd  # type: ignore[import-untyped]

    content = source.head(source.size)
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=StringIO())
    percents = {key for key, format in book.format_map.items() if is_percent(format.format_str or "")}
    digits = {key: padded_digits(format.format_str or "") for key, format in book.format_map.items()}

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value > 366:
            return excel_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            format = book.xf_list[cell.xf_index].format_key
            return _padded(excel_text(cell.value, format in percents), digits.get(format, 0))
        return excel_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    area = sum(sheet.nrows * sheet.ncols for sheet in book.sheets())
    limits.check_limit(source.name, area, limits.MOST_CELLS, "cells, counting the blank ones between")
    sheets = {}
    for sheet in book.sheets():
        texts = [[*map(text, row), *[""] * (sheet.ncols - len(row))] for row in sheet.get_rows()]
        merges = [Merge(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells]
        spread_merges(source.name, texts, merges)
        sheets[sheet.name] = _filled(texts)
    return sheets, EPOCH_1904 if book.datemode else EXCEL_EPOCH
