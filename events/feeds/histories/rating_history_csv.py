"""An SEC Rule 17g-7 rating history as a table, in the layout of ratingshistory.info."""

from ...batches.batch import Batch
from ...errors import FallenAngelError
from ..cells.numbers import COUPON, PLAIN
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..options import ReadOptions
from .rating_actions import Action, unquoted
from .rating_history import Layout, add_history

#: The column of each field of an `Action`. Despite its name, `coupon_date` holds the coupon rate.
_COLUMNS = {
    "agency": "rating_agency_name",
    "category": "sec_category",
    "issuer": "issuer_name",
    "object_type": "object_type_rated",
    "name": "instrument_name",
    "cusip": "cusip_number",
    "coupon": "coupon_date",
    "maturity": "maturity_date",
    "par": "par_value",
    "rating": "rating",
    "day": "rating_action_date",
    "action_class": "rating_action_class",
}
#: Agencies differ in which of these gives the class of debt, and which the term.
_KINDS = ("rating_type", "rating_sub_type", "rating_type_term")
_OPTIONAL = {"sec_category", "rating_action_class"}
_DATES = ("maturity_date", "rating_action_date")
_NUMBERS = {"coupon_date": COUPON, "par_value": PLAIN}


def is_rating_history(columns: list[str]) -> bool:
    """A plain table of ratings may borrow the agency's and the date's headings, so it takes more than those."""
    own = {"file_creating_date", "sec_category", "instrument_name", "coupon_date", "par_value", "issued_paid"}
    is_disclosure = "object_type_rated" in columns or len(own.intersection(columns)) > 2
    return is_disclosure and {"rating_agency_name", "rating_action_date"}.issubset(columns)


def read_rating_history(sheet: Sheet, options: ReadOptions) -> Batch:
    collector = Collector(sheet.file, "17g-7")
    if missing := [name for name in _COLUMNS.values() if name not in sheet.columns and name not in _OPTIONAL]:
        raise FallenAngelError(f"Cannot read {sheet.file} as a 17g-7 rating history: it lacks {', '.join(missing)}.")
    spelling = sheet.spelling(collector.batch, options, _DATES, _NUMBERS)
    rows = ((line, spelling.plain(row, line)) for line, row in sheet.rows(collector))
    actions = (_action(line, row) for line, row in rows)
    add_history(actions, collector, options, Layout(units=1_000_000, carries_over=True))
    collector.batch.faults.sort(key=lambda fault: fault.line)
    return collector.finish()


def _action(line: int, row: dict[str, str]) -> Action:
    said = {column: unquoted(cell) for column, cell in row.items()}.get
    cells = {field: said(column, "") for field, column in _COLUMNS.items()}
    debt = "; ".join(filter(None, map(said, _KINDS)))
    if not cells["object_type"] and (obligor := said("obligor_name")):
        cells |= {"issuer": obligor, "name": "", "cusip": "", "par": ""}
        return Action(line, debt=debt, of_obligor=True, **cells)
    return Action(line, debt=debt, of_obligor=False, **cells)
