"""The Treasury's daily par yield curve: a row for each day, and a column for each term."""

import re
from decimal import Decimal

from ...batches.batch import Batch
from ..cells.numbers import COUPON
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..options import ReadOptions
from .us_rows import plain_rows

_TERM = re.compile(r"(\d+(?:_\d)?)_(mo|month|yr)")


def is_par_curve(columns: list[str]) -> bool:
    """The curve of real yields has the same form, but no term in months."""
    terms = [_TERM.fullmatch(column) for column in columns if column not in ("date", "")]
    return "date" in columns and all(terms) and {"mo", "yr"} <= {term[2] for term in terms if term}


def read_par_curve(sheet: Sheet, options: ReadOptions) -> Batch:
    collector = Collector(sheet.file, "Treasury par yield curve")
    months = {term[0]: _months(term) for term in map(_TERM.fullmatch, sheet.columns) if term}
    curve = {"type": "curve_quoted", "currency": "USD", "curve": "par"}
    for line, row in plain_rows(sheet, collector, options, ["date"], dict.fromkeys(months, COUPON)):
        day = row.pop("date", None)
        for column, rate in row.items():
            collector.add({**curve, "effective": day, "months": months[column], "rate": rate}, line)
    collector.batch.assume("The rates are the US Treasury's par yields, in percent a year.")
    return collector.finish()


def _months(term: re.Match[str]) -> str:
    return str(Decimal(term[1].replace("_", ".")) * (12 if term[2] == "yr" else 1))
