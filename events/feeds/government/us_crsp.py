"""CRSP's daily Treasury quotes, joined to its descriptions of the issues: terms, amounts and prices in one row."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from ...batches.batch import Batch
from ...batches.statements import Kind, Security
from ...codes.identifiers import is_cusip, read_cusip
from ...models.fields import read_decimal, read_event_day, read_term_day
from ...records.prices import PRICE_DECIMALS
from ...wording import first_few
from ..cells.numbers import COUPON, PLAIN, PRICE
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..columns.row_values import read_cell
from ..options import ReadOptions
from .us_rows import Row, dated_date, in_dollars, issue_of, needed, noting_faults, number_in, plain_rows, statements_of

_NEEDED = {"caldt", "tcusip", "tdatdt", "tmatdt", "tcouprt", "itype"}
_DATES = ("caldt", "tdatdt", "tmatdt", "tfcpdt", "tfcaldt")
_NUMBERS = {
    "tcouprt": COUPON,
    **dict.fromkeys(("tdbid", "tdask", "tdnomprc"), PRICE),
    **dict.fromkeys(("itype", "tdtotout", "tdpubout"), PLAIN),
    "tdidxratio": PLAIN._replace(highest=100),
}
#: By ITYPE. 5 and 6 are callable. The others are certificates and tax anticipation issues, last sold in the 1970s.
_KINDS: dict[int, Kind] = {**dict.fromkeys((1, 2, 5, 6), "note or bond"), 4: "bill", 11: "TIPS", 12: "TIPS"}
_COUPON_DECIMALS = 6
_LONGEST_HALF_YEAR = 184


def is_crsp(columns: list[str]) -> bool:
    return set(columns) >= _NEEDED


def read_crsp(sheet: Sheet, options: ReadOptions) -> Batch:
    collector = Collector(sheet.file, "CRSP Treasury file")
    batch, listed = collector.batch, {}
    for line, row in plain_rows(sheet, collector, options, _DATES, _NUMBERS):
        with noting_faults(batch, line, row):
            if (kind := _KINDS.get(int(needed(row, "itype", read_decimal)))) is None:
                batch.skipped["not a bill, note, bond or TIPS"] += 1
                continue
            day, cusip = needed(row, "caldt", read_event_day), needed(row, "tcusip", _cusip)
            security, quote = _security(line, cusip, kind, row), _quote(row)
            listed[day, cusip] = security
            if quote:
                collector.add({"type": "priced", "effective": str(day), "bond": cusip, **quote}, line)
    batch.statements = statements_of("CRSP", listed)
    if odd := sorted({each.cusip for each in listed.values() if each.issue and _is_off_schedule(each.issue)}):
        batch.warnings.append(
            f"{batch.file}: {len(odd):,} bonds ({first_few(odd)}) mature on a day that does not fit their first "
            "coupon. If that is CRSP's error, the Treasury's monthly statement corrects it."
        )
    batch.assume(
        "Amounts are in millions. They are those of the last month end, and are taken as known by its fixing.",
        "What is not public is taken as the Federal Reserve's. A TIPS's total is divided by its index ratio.",
        "A security is issued on its dated date, unless the auctions file or the Treasury's statement gives the day.",
    )
    return collector.finish()


def _cusip(cell: str) -> str:
    """CRSP leaves off the check digit."""
    if len(cell) == 8:
        cell = next((code for digit in range(10) if is_cusip(code := f"{cell.upper()}{digit}")), cell)
    return read_cusip(cell)


def _security(line: int, cusip: str, kind: Kind, row: Row) -> Security:
    dated, call = needed(row, "tdatdt", read_event_day), read_cell(row, "tfcaldt", read_term_day)
    issue = issue_of(
        cusip,
        kind,
        effective=dated,
        coupon=_rounded(needed(row, "tcouprt", read_decimal), _COUPON_DECIMALS),
        maturity=needed(row, "tmatdt", read_term_day),
        **({} if kind == "bill" else _coupon_dates(dated, row)),
        first_call=call,
        call_schedule=call and ((call, Decimal(100)),),
    )
    total, public = number_in(row, "tdtotout"), number_in(row, "tdpubout")
    if total and kind == "TIPS":  # The total includes inflation, and the public part does not.
        ratio = number_in(row, "tdidxratio")
        total = Decimal(round(total / ratio)) if ratio else None
    amount = in_dollars(total) if total and total > 0 else None
    return Security(line, cusip, kind, issue, amount, public=in_dollars(public) if public and public > 0 else None)


def _coupon_dates(dated: date, row: Row) -> dict[str, date | None]:
    """A first coupon is stated only if its period is not the regular one."""
    first, maturity = read_cell(row, "tfcpdt", read_term_day), needed(row, "tmatdt", read_term_day)
    is_regular = first and dated_date(dated, maturity) == dated and (first - dated).days <= _LONGEST_HALF_YEAR
    return {"accrual_start": dated, "first_coupon": None if is_regular else first}


def _is_off_schedule(issue: Mapping[str, Any]) -> bool:
    first = issue.get("first_coupon")
    return first is not None and dated_date(first, issue["maturity"]) != first


def _quote(row: Row) -> dict[str, str]:
    """CRSP marks a missing side with 0 or a negative number. With no bid, its nominal price stands in."""
    bid, ask, nominal = (number_in(row, column) or Decimal(0) for column in ("tdbid", "tdask", "tdnomprc"))
    sides = {"bid": bid, "ask": ask} if bid > 0 else {"bid": nominal}
    return {side: str(_rounded(price, PRICE_DECIMALS)) for side, price in sides.items() if price > 0}


def _rounded(number: Decimal, decimals: int) -> Decimal:
    """Less the noise of floating point, as in 7.249999999999999."""
    return Decimal(f"{number:.{decimals}f}".rstrip("0").rstrip("."))
