"""The New York Fed's weekly list of the System Open Market Account's holdings."""

from datetime import date

from ...batches.batch import Batch
from ...batches.statements import Kind, Security
from ...codes.identifiers import read_cusip
from ...models.fields import read_amount, read_event_day
from ..cells.numbers import AMOUNT
from ..cells.sheets import Sheet, column_name
from ..collection.collector import Collector
from ..columns.row_values import CellError
from ..options import ReadOptions
from .us_rows import needed, noting_faults, plain_rows, statements_of

_NEEDED = {"as_of_date", "cusip", "security_type", "par_value", "percent_outstanding", "change_from_prior_week"}
_KINDS: dict[str, Kind] = {"bills": "bill", "notesbonds": "note or bond", "tips": "TIPS", "frns": "floater"}
_TREASURY_PREFIX = "912"


def is_fed_holdings(columns: list[str]) -> bool:
    return set(columns) >= _NEEDED


def read_fed_holdings(sheet: Sheet, options: ReadOptions) -> Batch:
    collector = Collector(sheet.file, "Federal Reserve holdings")
    batch = collector.batch
    listed: dict[tuple[date, str], Security] = {}
    for line, row in plain_rows(sheet, collector, options, ["as_of_date"], {"par_value": AMOUNT}):
        with noting_faults(batch, line, row):
            kind = _KINDS.get(column_name(needed(row, "security_type", str)).replace("_", ""))
            if kind is None and not row.get("cusip", "").lstrip("'").startswith(_TREASURY_PREFIX):
                batch.skipped["not a Treasury"] += 1
                continue
            if kind is None:
                raise CellError("security_type", "Bills, NotesBonds, TIPS or FRNs")
            day, held = needed(row, "as_of_date", read_event_day), needed(row, "par_value", read_amount)
            cusip = needed(row, "cusip", lambda cell: read_cusip(cell.strip("'")))
            if listed.setdefault((day, cusip), Security(line, cusip, kind, held=held)).held != held:
                raise CellError("par_value", f"one holding of {cusip}, but line {listed[day, cusip].line} has another")
    batch.statements = statements_of("SOMA", listed)
    batch.assume("A Treasury that the file lacks, of a kind that it lists, is held no more.")
    return collector.finish()
