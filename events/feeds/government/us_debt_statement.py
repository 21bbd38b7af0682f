"""The Monthly Statement of the Public Debt, table 3: a row for each issue and reopening, among totals."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from ...batches.batch import Batch
from ...batches.statements import Kind, Security
from ...codes.identifiers import read_cusip
from ...models.fields import read_decimal, read_event_day, read_term_day
from ..cells.numbers import COUPON, PLAIN
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..columns.row_values import CellError
from ..options import ReadOptions
from .us_rows import Row, dated_date, in_dollars, issue_of, needed, noting_faults, number_in, plain_rows, statements_of

#: The headings of the Treasury's download, by the names that its API gives them.
_API_NAMES = {
    "security_type_description": "security_type_desc",
    "security_class_1_description": "security_class1_desc",
    "security_class_2_description": "security_class2_desc",
    "interest_rate": "interest_rate_pct",
    "issued_amount_in_millions": "issued_amt",
    "amount_adjusted_for_inflation_in_millions": "inflation_adj_amt",
    "redeemed_amount_in_millions": "redeemed_amt",
    "outstanding_amount_in_millions": "outstanding_amt",
}
_CLASS, _CUSIP = "security_class1_desc", "security_class2_desc"
_DATES = ("record_date", "issue_date", "maturity_date")
_AMOUNTS = ("issued_amt", "inflation_adj_amt", "redeemed_amt", "outstanding_amt")
#: The first of these words in a class's description tells its kind.
_KINDS: dict[str, Kind] = {
    "inflation": "TIPS", "floating": "floater", "bills": "bill", "notes": "note or bond", "bonds": "note or bond",
}  # fmt: skip
#: Older statements are in whole millions, each row rounded by itself.
_ROUNDING_PER_ROW = 1


def is_debt_statement(columns: list[str]) -> bool:
    return {*_DATES, _CLASS, _CUSIP, "issued_amt"} <= {_API_NAMES.get(column, column) for column in columns}


def read_debt_statement(sheet: Sheet, options: ReadOptions) -> Batch:
    collector = Collector(sheet.file, "Monthly Statement of the Public Debt")
    batch, numbers = collector.batch, {"interest_rate_pct": COUPON, **dict.fromkeys(_AMOUNTS, PLAIN)}
    rows: dict[tuple[date, str], list[tuple[int, Row]]] = defaultdict(list)
    for line, row in plain_rows(sheet.renamed(_API_NAMES), collector, options, _DATES, numbers):
        if reason := _why_skipped(row):
            batch.skipped[reason] += 1
            continue
        with noting_faults(batch, line, row):
            _tranche(row)
            rows[needed(row, "record_date", read_event_day), needed(row, _CUSIP, read_cusip)].append((line, row))
    listed = {}
    incomplete = {fault.record.get(_CUSIP) for fault in batch.faults if isinstance(fault.record, dict)}
    for (day, cusip), own in rows.items():
        if cusip in incomplete:
            batch.skipped["another row of its security is bad"] += len(own)
            continue
        with noting_faults(batch, *own[0]):
            listed[day, cusip] = _security(cusip, own[0][0], [row for _, row in own])
    batch.statements = statements_of("MSPD", listed)
    batch.assume(
        "Amounts are in millions, at par before inflation. Each reopening counts from its own issue date.",
        "Interest accrues from the coupon date on or just before the first issue. A floater's coupon is given as 0.",
    )
    return collector.finish()


def _why_skipped(row: Row) -> str | None:
    if any(row.get(column, "").lower().startswith(("total", "grand total")) for column in (_CLASS, _CUSIP)):
        return "a total"
    kind = row.get("security_type_desc", "").lower()
    if "total" in kind or kind.startswith("non"):
        return "a total" if "total" in kind else "not marketable"
    if "issue_date" not in row and (_CUSIP not in row or " " in row[_CUSIP]):
        return "not a security"
    return "not a security" if "financing bank" in row.get(_CLASS, "").lower() else None


def _kind(description: str) -> Kind:
    for word, kind in _KINDS.items():
        if word in description.lower():
            return kind
    raise ValueError("bills, notes, bonds, inflation-protected securities or floating rate notes")


def _tranche(row: Row) -> tuple[date, Decimal]:
    return needed(row, "issue_date", read_event_day), in_dollars(needed(row, "issued_amt", read_decimal))


def _security(cusip: str, line: int, rows: list[Row]) -> Security:
    tranches: dict[date, Decimal] = defaultdict(Decimal)
    for day, amount in map(_tranche, rows):
        tranches[day] += amount
    first = min(rows, key=_tranche)
    kind, maturity = needed(first, _CLASS, _kind), needed(first, "maturity_date", read_term_day)
    coupon = Decimal(0) if kind in ("bill", "floater") else needed(first, "interest_rate_pct", read_decimal)
    issued = min(tranches)
    dated = None if kind == "bill" else dated_date(issued, maturity, 3 if kind == "floater" else 6)
    issue = issue_of(cusip, kind, effective=issued, coupon=coupon, maturity=maturity, accrual_start=dated)
    return Security(line, cusip, kind, issue, in_dollars(_par(rows)), dict(tranches))


def _par(rows: list[Row]) -> Decimal:
    """What was issued less what was bought back. The statement's own sum shows a row that is missing or repeated."""
    issued, inflation, redeemed, outstanding = (_sum(rows, column) for column in _AMOUNTS)
    par = issued - abs(redeemed)
    if outstanding and abs(par + inflation - outstanding) > _ROUNDING_PER_ROW * len(rows):
        raise CellError("outstanding_amt", f"the sum of this security's {len(rows)} rows, {par + inflation}")
    return par


def _sum(rows: list[Row], column: str) -> Decimal:
    return sum(filter(None, (number_in(row, column) for row in rows)), Decimal(0))
