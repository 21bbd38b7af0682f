"""The Debt Management Office's report D1A, Gilts in Issue, as XML: a security master that states its own day."""

import re
from calendar import monthrange
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import TypeVar
from unicodedata import normalize

from ...batches.batch import Batch
from ...batches.listings import Listing, Snapshot
from ...codes.identifiers import read_isin
from ...errors import BadRecord, FallenAngelError
from ...models import TermsChanged
from ...models.fields import read_amount, read_decimal, read_event_day, read_term_day
from ...records.validation import validate
from ..columns.row_values import CellError, read_cell
from ..files.source import Source
from ..files.xml_source import elements, has_element
from ..masters.master_tables import day_of
from ..options import ReadOptions

_T = TypeVar("_T")
Row = dict[str, str]

_ELEMENT = "View_GILTS_IN_ISSUE"
_DAY = "CLOSE_OF_BUSINESS_DATE"
_TICKER = "GB GOVT"
_EVERY_GILT = {
    "issuer": "United Kingdom", "country": "GB", "currency": "GBP", "sector": "sovereign", "debt_type": "senior",
    "market": "registered", "frequency": 2, "day_count": "ACT/ACT",
}  # fmt: skip
_VULGAR_FRACTION = re.compile("[¼-¾⅛-⅞]")
_COUPON = re.compile(r"(\d{1,2}(?:\.\d+)?)??\s*(?:\b([1-7])[/\u2044]([248]))?\s*%", re.ASCII)
_LINKED = re.compile(r"index.linked\s+([38])\s+months?")
#: A first period shorter than this is taken to be joined to the next, unless the report shows otherwise.
_SHORTEST_FIRST_PERIOD = timedelta(60)
#: Within this of a coupon date, the report's ex-dividend date may already be that of the next coupon.
_SETTLING = timedelta(5)


def is_gilts_in_issue(head: bytes) -> bool:
    return has_element(head, _ELEMENT)


def read_gilts_in_issue(source: Source, options: ReadOptions) -> Batch:
    """The batch has a `snapshot` and no events: they come from comparing it with a log."""
    batch = Batch(source.name, "the DMO's gilts in issue")
    rows = [
        (element.line, {name: text for name, value in element.attributes.items() if (text := value.strip())})
        for element in elements(source, [_ELEMENT])
    ]
    day = day_of([(line, {"as_of": row[_DAY][:10]}) for line, row in rows if _DAY in row], options, batch)
    if day is None:
        raise FallenAngelError(f"{source.name} has no {_DAY}. Give the day on which it was true, with --snapshot DATE.")
    listings: dict[str, Listing] = {}
    for line, row in rows:
        try:
            listing = _listing(row, line, day)
            if replace(listings.setdefault(listing.bond, listing), line=line) != listing:
                raise CellError("ISIN_CODE", "each gilt once, but it is listed twice, and differently")
        except CellError as error:
            # The report is one long line, so the gilt is named too.
            expected = f"{error}, for {row.get('ISIN_CODE', 'a gilt')[:20]}"
            batch.faults.append(BadRecord(batch.file, line, error.field, row.get(error.field), expected, row))
    batch.snapshot = Snapshot(day, list(listings.values()))
    batch.assume(
        "Amounts were read as millions of pounds, and a linker's is its par before indexation.",
        f"Where the report does not show a gilt's first coupon, it is taken to be long if a short one would cover "
        f"under {_SHORTEST_FIRST_PERIOD.days} days.",
    )
    return batch


def _listing(row: Row, line: int, day: date) -> Listing:
    isin = _required(row, "ISIN_CODE", read_isin)
    issued = _required(row, "FIRST_ISSUE_DATE", lambda text: read_event_day(_day(text)))
    maturity = _required(row, "REDEMPTION_DATE", _day)
    if maturity <= issued:
        raise CellError("REDEMPTION_DATE", "a day after the first issue")
    record = {**_EVERY_GILT, "isin": isin, "maturity": maturity, "coupon": _required(row, "INSTRUMENT_NAME", _coupon)}
    record["coupon_type"] = "fixed"
    if lag := _required(row, "INSTRUMENT_TYPE", _lag):
        base = _required(row, "BASE_RPI_87", read_decimal)
        record |= {
            "coupon_type": "inflation_linked",
            "inflation_series": "RPI",
            "inflation_lag": lag,
            "base_level": base,
        }
    if first := _first_coupon(issued, maturity, day, read_cell(row, "CURRENT_EX_DIV_DATE", _day)):
        record["first_coupon"] = first
    event = validate({"type": "terms_changed", "effective": day, "bond": isin, **record}, "", line)
    if isinstance(event, list):
        field = {"base_level": "BASE_RPI_87", "coupon": "INSTRUMENT_NAME"}.get(event[0].field or "", "REDEMPTION_DATE")
        raise CellError(field, event[0].expected)
    assert isinstance(event, TermsChanged)
    amount = _required(row, "TOTAL_AMOUNT_IN_ISSUE", lambda text: read_amount(read_decimal(text).scaleb(6)))
    return Listing(line, isin, _TICKER, amount, issued, event.stated_terms())


def _required(row: Row, field: str, read: Callable[[str], _T]) -> _T:
    if (value := read_cell(row, field, read)) is None:
        raise CellError(field, "a value")
    return value


def _day(text: str) -> date:
    return read_term_day(text.partition("T")[0])


def _coupon(name: str) -> Decimal:
    """From the start of a gilt's name: 2¾%, 0 1/8% or 4.125%."""
    match = _COUPON.match(normalize("NFKC", _VULGAR_FRACTION.sub(r" \g<0>", name[:40])))
    if match is None or not any(match.groups()):
        raise ValueError("a name that starts with its coupon, such as 2¾% or 0 1/8%")
    whole, above, below = match.groups()
    return Decimal(whole or 0) + (Decimal(above) / Decimal(below) if above else 0)


def _lag(kind: str) -> int:
    """In months. A conventional gilt has 0."""
    if linked := _LINKED.fullmatch(kind.lower()):
        return int(linked[1])
    if kind.lower() != "conventional":
        raise ValueError("Conventional, Index-linked 3 months or Index-linked 8 months")
    return 0


def _first_coupon(issued: date, maturity: date, day: date, ex_dividend: date | None) -> date | None:
    """The report shows it only until the first regular date, by the ex-dividend date. None leaves it as it is."""
    periods = ((maturity.year - issued.year) * 12 + maturity.month - issued.month) // 6
    regular = (_months_before(maturity, 6 * n) for n in range(periods, -1, -1))
    short, long, *_ = [*(due for due in regular if due > issued), maturity]
    if ex_dividend and issued <= ex_dividend < short:
        return short
    is_shown_long = ex_dividend is not None and day + _SETTLING < short
    return long if is_shown_long or short - issued < _SHORTEST_FIRST_PERIOD else None


def _months_before(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
