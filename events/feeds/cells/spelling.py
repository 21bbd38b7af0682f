"""Respells a table's dates and numbers plainly. What one cell leaves open, the rest of its column or file settles."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date
from functools import cached_property

from ...batches.batch import Batch
from ...errors import FallenAngelError
from ..options import ReadOptions
from .dates import SERIAL_DATES, date_readings
from .grids import EXCEL_EPOCH, Number
from .numbers import Measure, number_readings

Rows = Callable[[], Iterable[tuple[int, Mapping[str, str]]]]

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII).fullmatch
_PLAIN_NUMBER = re.compile(r"\d+(\.\d+)?", re.ASCII).fullmatch
_ORDERS = {"dmy": "day first", "mdy": "month first"}
_STEP = re.compile(r"([^|=]+)=([^|=]+)")


class Spelling:
    """Gives dates as YYYY-MM-DD and numbers as plain digits. A cell that is neither stays as it is, to be refused.

    `rows` is called only if a cell needs the others to settle it. If they cannot, the file is refused.
    A column that is among both `dates` and `numbers` holds schedules.
    """

    def __init__(
        self,
        rows: Rows,
        batch: Batch,
        options: ReadOptions,
        dates: Collection[str],
        numbers: Mapping[str, Measure],
        separator: str = "",
        epoch: date = EXCEL_EPOCH,
        unread_dates: Collection[str] = (),
    ) -> None:
        self._epoch, self._unread_dates = epoch, unread_dates
        self._rows, self._batch, self._options, self._separator = rows, batch, options, separator
        self._dates, self._numbers = set(dates), numbers
        self._readers: dict[str, Callable[[str, str, int], str]] = {
            **dict.fromkeys(numbers, self.number),
            **{column: self.schedule if column in numbers else self.day for column in dates},
        }
        self._known: dict[str, dict[str, str]] = {column: {} for column in self._readers}

    def plain(self, row: dict[str, str], line: int) -> dict[str, str]:
        """Respells the row, in place."""
        by_column = self._known
        for column, cell in row.items():
            if type(cell) is not str:
                row[column] = self._readers[column](column, cell, line) if column in by_column else str(cell)
            elif column in by_column:
                known = by_column[column]
                if cell not in known:
                    known[cell] = self._readers[column](column, cell, line)
                row[column] = known[cell]
        return row

    def day(self, column: str, cell: str, line: int) -> str:
        if _ISO_DAY(cell):
            return cell
        dmy, mdy, assumption = date_readings(cell)
        if dmy and assumption == SERIAL_DATES and self._epoch != EXCEL_EPOCH:
            dmy = mdy = self._epoch + (dmy - EXCEL_EPOCH)
            assumption = SERIAL_DATES.replace("1900", f"{self._epoch.year}, as this workbook counts them")
        if assumption and (dmy or mdy):
            self._batch.assume(assumption)
        if dmy != mdy:
            order = self._options.date_order or _settled(self._orders, column)
            if order is None:
                raise self._ambiguous_day(column, cell, line)
            self._batch.assume(f"Dates in {column!r} were read {_ORDERS[order]}.")
            dmy = dmy if order == "dmy" else mdy
        return dmy.isoformat() if dmy else str(cell)

    def number(self, column: str, cell: str, line: int) -> str:
        measure, given = self._numbers[column], self._options.decimal_mark
        typed = type(cell) is Number
        if not measure.exponent and _PLAIN_NUMBER(cell) and (typed or self._is_surely_plain(cell, measure)):
            return str(cell)
        point, comma = number_readings(cell, measure._replace(highest=None) if typed else measure)
        if typed or point == comma:
            return point or str(cell)
        mark = given or self._mark(column, cell, line, point, comma)
        if mark == "," and comma:
            self._batch.assume(f"Numbers in {column!r} were read with a decimal comma.")
        return (point if mark == "." else comma) or self._as_refused(cell, mark)

    def schedule(self, column: str, cell: str, line: int) -> str:
        def respelled(step: re.Match[str]) -> str:
            return f"{self.day(column, step[1].strip(), line)}={self.number(column, step[2].strip(), line)}"

        return "|".join(respelled(step) if (step := _STEP.fullmatch(text)) else text for text in cell.split("|"))

    def _is_surely_plain(self, cell: str, measure: Measure) -> bool:
        """Whether digits with a point need no look at the rest of the file, as 750.000 does."""
        if self._options.decimal_mark:
            return self._options.decimal_mark == "." or "." not in cell
        return cell[-4:-3] != "." or (self._separator == "," and not measure.amount)

    @staticmethod
    def _as_refused(cell: str, mark: str) -> str:
        """A cell with the wrong decimal mark must not pass for a plain number."""
        return f"{cell} (not with a decimal comma)" if mark == "," and _PLAIN_NUMBER(cell) else cell

    def _mark(self, column: str, cell: str, line: int, point: str | None, comma: str | None) -> str:
        if comma is None:
            return "."
        if mark := _settled(self._marks, column):
            return mark
        if point and not self._marks and "," not in cell and self._separator != ";":
            return "."
        fix = "Say which with --decimal-mark point or --decimal-mark comma."
        doubt = f"could be {point} or {comma}" if point else "has a decimal comma, but other numbers have a point"
        raise FallenAngelError(f"{self._batch.file}, line {line}: {column} {cell!r} {doubt}. {fix}")

    def _ambiguous_day(self, column: str, cell: str, line: int) -> FallenAngelError:
        why = "some dates have the day first and some the month" if self._orders else "every date reads both ways"
        return FallenAngelError(
            f"{self._batch.file}, line {line}: cannot tell day from month in {column} {cell!r}: {why}. "
            "Say which comes first with --date-order dmy or --date-order mdy."
        )

    @cached_property
    def _orders(self) -> dict[str, set[str]]:
        """For each column, the orders that some cell of it must have. Failing any, those of dates that are not read."""
        return self._orders_in(self._dates) or self._orders_in(self._unread_dates)

    def _orders_in(self, columns: Collection[str]) -> dict[str, set[str]]:
        orders = defaultdict(set)
        for column, cell in self._cells(columns, part=1) if columns else ():
            dmy, mdy, _ = date_readings(cell)
            if (dmy is None) != (mdy is None):
                orders[column].add("dmy" if dmy else "mdy")
        return dict(orders)

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        """For each column, the decimal marks that some cell of it must have."""
        marks = defaultdict(set)
        for column, cell in self._cells(self._numbers, part=2):
            point, comma = number_readings(cell, self._numbers[column])
            if (point is None) != (comma is None):
                marks[column].add("." if point else ",")
        return dict(marks)

    def _cells(self, columns: Collection[str], part: int) -> Iterable[tuple[str, str]]:
        """The text cells of some columns; of a schedule, this part of each step."""
        for _, row in self._rows():
            for column, cell in row.items():
                if column not in columns or type(cell) is Number:
                    continue
                if "=" in cell:
                    steps = filter(None, map(_STEP.fullmatch, cell.split("|")))
                    yield from ((column, step[part].strip()) for step in steps)
                else:
                    yield column, cell


def _settled(shown: Mapping[str, set[str]], column: str) -> str | None:
    """The one way that the column shows, or else that the file does."""
    ways = shown.get(column) or set().union(*shown.values())
    return next(iter(ways)) if len(ways) == 1 else None
