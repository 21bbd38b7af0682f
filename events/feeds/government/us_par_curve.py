"""The Treasury's daily par yield curve: a row for each day, and a column for each term."""

import re
from decimal import Decimal

from ...batches.batch import Batch
from ...wording import first_few
from ..cells.numbers import COUPON
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..options import ReadOptions
from .us_rows import plain_rows

_TERM = re.compile(r"(\d+(?:_\d)?)_(mo|month|yr)")
_FEWEST_TERMS = 9


def is_par_curve(columns: list[str]) -> bool:
    """The curve of real yields has no term in months. Only a whole curve is known beside other columns."""
    units = [term[2] for term in map(_TERM.fullmatch, columns) if term]
    others = {column for column in columns if column and not _TERM.fullmatch(column)}
    is_whole = len(units) >= _FEWEST_TERMS and not others & {"currency", "country", "curve"}
    return "date" in others and {"mo", "yr"} <= set(units) and (len(others) == 1 or is_whole)


def read_par_curve(sheet: Sheet, options: ReadOptions) -> Batch:
    collector = Collector(sheet.file, "Treasury par yield curve")
    months = {term[0]: _months(term) for term in map(_TERM.fullmatch, sheet.columns) if term}
    curve = {"type": "curve_quoted", "currency": "USD", "curve": "par"}
    for line, row in plain_rows(sheet, collector, options, ["date"], dict.fromkeys(months, COUPON)):
        for column, term in months.items():
            if column in row:
                collector.add({**curve, "effective": row.get("date"), "months": term, "rate": row[column]}, line)
    if unread := [column for column in sheet.columns if column not in ("", "date", *months)]:
        collector.batch.assume(f"These columns were not read: {first_few(unread)}.")
    collector.batch.assume("The rates are the US Treasury's par yields, in percent a year.")
    return collector.finish()


def _months(term: re.Match[str]) -> str:
    return str(Decimal(term[1].replace("_", ".")) * (12 if term[2] == "yr" else 1))
