"""Reads a table of a plan's payments: an `amount`, and either a `date` or the `years` until it is due."""

from collections.abc import Callable
from datetime import date
from typing import TypeVar

from ...batches.liabilities import Payment
from ...errors import BadRecordsError, FallenAngelError
from ..cells.numbers import AMOUNT, PLAIN
from ..cells.sheets import find_sheet
from ..collection.collector import Collector
from ..files.source import Source
from ..files.unpacking import unpacked
from ..options import ReadOptions

_MOST_YEARS = 150
_LARGEST_AMOUNT = 1e18
_T = TypeVar("_T")


def read_payments(source: Source, options: ReadOptions) -> tuple[list[Payment], list[str]]:
    """The payments, and what was assumed. A bad row refuses the file, since a value without it would be wrong."""
    with unpacked(source, options) as content:
        sheet = find_sheet(content, options, _has_payments)
        if sheet is None:
            raise FallenAngelError(
                f"Found no payments in {source.name}. Expected a table with the column amount, and date or years."
            )
        collector, payments = Collector(sheet.file, "payments"), []
        spelling = sheet.spelling(collector.batch, options, ["date"], {"amount": AMOUNT, "years": PLAIN})
        for line, cells in sheet.rows(collector):
            try:
                payments.append(_payment(spelling.plain(cells, line), dated="date" in sheet.columns))
            except ValueError as error:
                collector.refuse(line, str(error), None)
    if collector.batch.faults:
        raise FallenAngelError(str(BadRecordsError(collector.batch.faults)))
    if not any(each.amount for each in payments):
        raise FallenAngelError(f"{source.name} has no payment above zero.")
    return payments, list(collector.batch.assumptions)


def _has_payments(columns: list[str]) -> bool:
    return "amount" in columns and ("date" in columns) != ("years" in columns)


def _payment(row: dict[str, str], *, dated: bool) -> Payment:
    amount = _cell(row, "amount", float, lambda each: 0 <= each < _LARGEST_AMOUNT, "a number that is not negative")
    if dated:
        return Payment(_cell(row, "date", date.fromisoformat, bool, "a date"), amount)
    expected = f"the years until it is due, above 0 and up to {_MOST_YEARS}"
    return Payment(_cell(row, "years", float, lambda each: 0 < each <= _MOST_YEARS, expected), amount)


def _cell(row: dict[str, str], column: str, read: Callable[[str], _T], fits: Callable[[_T], bool], expected: str) -> _T:
    text = row.get(column, "")
    try:
        if fits(value := read(text)):
            return value
    except ValueError:
        pass
    raise ValueError(f"{column} is {text[:80]!r}: expected {expected}")
