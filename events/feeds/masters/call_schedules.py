"""Call schedules as a table: a row for each bond and call date."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from ...batches.batch import Batch
from ...batches.listings import Listing, Snapshot
from ...errors import BadRecord
from ...models import TermsChanged
from ...models.fields import read_event_day
from ...records.validation import validate
from ..cells.numbers import PRICE
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..columns import headings as h
from ..columns.row_values import CellError, bond_in, read_cell
from ..options import ReadOptions
from .master_tables import day_of

FIELDS = {
    "call_date": "call_dt call_start_date call_effective_date callable_from call_from call_schedule_date",
    "call_price": "call_px call_prc call_price_pct call_schedule_price redemption_price strike strike_price price",
    "as_of": h.AS_OF,
}
_Steps = dict[date, tuple[Decimal, int]]


def is_call_schedule(columns: Collection[str]) -> bool:
    """Beside another date, a plain "price" is that day's."""
    found = h.find_with_bond(columns, FIELDS)
    is_quote = found.get("call_price") == "price" and len([c for c in columns if "date" in c or c == "as_of"]) > 1
    return h.names_a_bond(found) and {"call_date", "call_price"} <= found.keys() and not is_quote


def has_several_calls(sheet: Sheet) -> bool:
    """Whether some bond has two call dates. A master shows only the next."""
    found = h.find_with_bond(sheet.columns, FIELDS)
    code = next(found[field] for field in h.IDENTIFIERS if field in found)
    calls = {(row[code], row.get(found["call_date"])) for _, row in sheet.preview() if code in row}
    return len(calls) > len({bond for bond, _ in calls})


def read_call_schedules(sheet: Sheet, options: ReadOptions) -> Batch:
    """The batch has `call_schedules` and no events, which are dated by the bonds' issues."""
    collector = Collector(sheet.file, "call schedule")
    batch = collector.batch
    sheet = h.under_fields(sheet, h.find_with_bond(sheet.columns, FIELDS), batch, FIELDS)
    spelling = sheet.spelling(batch, options, ["call_date", "as_of"], {"call_price": PRICE})
    rows = [(line, spelling.plain(row, line)) for line, row in sheet.rows(collector)]
    schedules: dict[str, _Steps] = defaultdict(dict)
    spoilt = set()
    for line, row in rows:
        bond = None
        try:
            if (bond := bond_in(row)) is None:
                raise CellError("bond", "a bond's name, ISIN or CUSIP")
            _add_step(schedules[bond], row, line)
        except CellError as error:
            spoilt.add(bond)
            batch.faults.append(BadRecord(batch.file, line, error.field, row.get(error.field), str(error), row))
    if batch.faults:
        batch.warnings.append(
            f"{batch.file}: a bond with a bad row has no schedule. Mend this file, and ingest it again."
        )
    listings = [_listing(bond, steps) for bond, steps in schedules.items() if bond not in spoilt]
    batch.call_schedules = Snapshot(day_of(rows, options, batch), listings)
    return collector.finish()


def _add_step(steps: _Steps, row: dict[str, str], line: int) -> None:
    if (day := read_cell(row, "call_date", read_event_day)) is None:
        raise CellError("call_date", "a date")
    step = {"call_schedule": f"{day}={row.get('call_price', '')}"}
    event = validate({"type": "terms_changed", "effective": day, "bond": "any", **step}, "", line)
    if not (isinstance(event, TermsChanged) and event.call_schedule and len(event.call_schedule) == 1):
        raise CellError("call_price", "a price in percent of par, such as 102.5")
    [(_, price)] = event.call_schedule
    earlier, first_line = steps.setdefault(day, (price, line))
    if earlier != price:
        raise CellError("call_price", f"one price for a bond and date, but line {first_line} has {earlier}")


def _listing(bond: str, steps: _Steps) -> Listing:
    schedule = tuple((day, price) for day, (price, _) in sorted(steps.items()))
    return Listing(min(line for _, line in steps.values()), bond, terms={"call_schedule": schedule})
