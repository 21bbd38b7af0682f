"""Rows of cells as a file holds them, before any is known to be the header. Every cell is text."""

import math
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

#: Takes a run of CSV lines with the number of its first, and says whether it has dealt with them all.
Bulk = Callable[[bytes, int], bool]

#: Excel counts days from here, and before March 1900 from the day after.
EXCEL_EPOCH = date(1899, 12, 30)
#: A workbook may count from here instead, as those made on old Macs do.
EPOCH_1904 = date(1904, 1, 1)


class Number(str):
    """A cell that the file held as a number, so that its point is surely a decimal point. It may end in %."""

    __slots__ = ()


class Line(NamedTuple):
    """One row. `text` is how a text file wrote it; `fault` says why it could not be read."""

    number: int
    cells: list[str]
    text: str = ""
    fault: str = ""


class Grid(NamedTuple):
    """`lines(first, bulk)` gives the rows from that line on, afresh at each call. `separator` is blank if not CSV."""

    kind: str
    name: str
    lines: Callable[[int, Bulk | None], Iterator[Line]]
    separator: str = ""
    notes: tuple[str, ...] = ()
    #: The day from which its serial dates are counted.
    epoch: date = EXCEL_EPOCH


def cell_text(value: object) -> str:
    """A typed value as a cell: a date in ISO form, and a number in plain digits."""
    match value:
        case str():
            return value
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float():
            return "" if math.isnan(value) else _plain(Decimal(repr(value)))
        case int() | Decimal():
            return _plain(Decimal(value))
        case datetime() if value.time() == time() and value.tzinfo is None:
            return value.date().isoformat()
        case date():
            return value.isoformat()
        case list():
            return "|".join(map(cell_text, value))
        case dict() | tuple():
            return "=".join(map(cell_text, value.values() if isinstance(value, dict) else value))
    return value.decode("utf-8", "backslashreplace") if isinstance(value, bytes) else str(value)


def excel_text(value: object, percent: bool = False, epoch: date = EXCEL_EPOCH) -> str:
    """A workbook's value as Excel shows it at most: to 15 digits, and times 100 if it is formatted as a percentage."""
    if isinstance(value, str):
        return value
    value = _undated(value, epoch)
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return cell_text(value)
    number = Decimal(f"{value:.15g}")
    return Number(f"{_plain(number.scaleb(2))}%") if percent else _plain(number)


def _undated(value: object, epoch: date) -> object:
    """A small number, such as a coupon, in a cell that is formatted as a date shows as a time, or a very early day."""
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.combine(date.min, time())
    elif isinstance(value, date) and value.year <= max(epoch.year, 1900):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = moment - datetime.combine(epoch, time()) - timedelta(moment.date() < date(1900, 3, 1))
    return round(value / timedelta(1), 7) if isinstance(value, timedelta) else value


def _plain(number: Decimal) -> Number:
    text = f"{number:f}"
    return Number(text.rstrip("0").rstrip(".") if "." in text else text)
