"""What the readers of US Treasury files share: their rows, and the terms of each kind of security."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, TypeVar

from ...batches.batch import Batch
from ...batches.statements import DebtStatement, Kind, Publisher, Security
from ...errors import BadRecord
from ...models.fields import read_decimal
from ..cells.numbers import Measure
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..columns.row_values import CellError, is_no_value, read_cell
from ..options import ReadOptions

Row = dict[str, str]
_T = TypeVar("_T")

_LONGEST_WAIT = timedelta(31)
_EVERY_TREASURY = {"ticker": "US GOVT", "currency": "USD", "country": "US", "sector": "sovereign"}
_SEMIANNUAL = {"frequency": 2, "day_count": "ACT/ACT"}
_TERMS: dict[Kind, dict[str, Any]] = {
    "bill": {"coupon_type": "zero", "features": ("bill",), "frequency": 2, "day_count": "ACT/360"},
    "note or bond": {"coupon_type": "fixed", **_SEMIANNUAL},
    "TIPS": {"coupon_type": "inflation_linked", "inflation_series": "CPI-U", "inflation_lag": 3, **_SEMIANNUAL},
    "floater": {"coupon_type": "floating", "frequency": 4, "day_count": "ACT/360"},
}


def issue_of(cusip: str, kind: Kind, **stated: object) -> dict[str, Any]:
    """A Treasury's `issued` record, from what a file states and what goes without saying."""
    usual = {"cusip": cusip, "debt_type": "senior", "market": "registered", **_EVERY_TREASURY, **_TERMS[kind]}
    return usual | {term: value for term, value in stated.items() if value is not None}


def plain_rows(
    sheet: Sheet, collector: Collector, options: ReadOptions, dates: Collection[str], numbers: Mapping[str, Measure]
) -> Iterator[tuple[int, Row]]:
    """Each row after its line, with dates and numbers spelled plainly, and without the cells that say null."""
    spelling = sheet.spelling(collector.batch, options, dates, numbers)
    for line, row in sheet.rows(collector):
        yield line, spelling.plain({column: cell for column, cell in row.items() if not is_no_value(cell)}, line)


def needed(row: Row, column: str, read: Callable[[str], _T]) -> _T:
    value = read_cell(row, column, read)
    if value is None:
        raise CellError(column, "a value")
    return value


def number_in(row: Row, column: str) -> Decimal | None:
    return read_cell(row, column, read_decimal)


def in_dollars(millions: Decimal) -> Decimal:
    return Decimal(round(millions * 1_000_000))


@contextmanager
def noting_faults(batch: Batch, line: int, row: Row) -> Iterator[None]:
    """A cell that cannot be read makes its row a bad record."""
    try:
        yield
    except CellError as error:
        batch.faults.append(BadRecord(batch.file, line, error.field, row.get(error.field), str(error), row))


def statements_of(publisher: Publisher, listed: Mapping[tuple[date, str], Security]) -> list[DebtStatement]:
    """A file may hold several days. The earliest comes first."""
    by_day = defaultdict(list)
    for (day, _), security in listed.items():
        by_day[day].append(security)
    return [DebtStatement(publisher, day, by_day[day]) for day in sorted(by_day)]


def dated_date(issued: date, maturity: date, months_apart: int = 6) -> date | None:
    """The coupon date on or just before the first issue. A month-end maturity has month-end coupons."""
    at_end = maturity.day == monthrange(maturity.year, maturity.month)[1]
    for near in (issued, issued.replace(day=1) - timedelta(1)):
        last = monthrange(near.year, near.month)[1]
        day = near.replace(day=last if at_end else min(maturity.day, last))
        if (maturity.month - day.month) % months_apart == 0 and day <= issued <= day + _LONGEST_WAIT:
            return day
    return None
