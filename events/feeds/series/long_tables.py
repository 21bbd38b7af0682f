"""Prices and ratings with no `type` column, a row for each bond and day. Agencies may have a column each."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from ...batches.batch import Batch
from ...codes.ratings import AGENCY_NAMES, read_agency, read_symbol
from ...errors import BadRecord, FallenAngelError
from ...records.aliases import bonds_in, is_code
from ..cells.grids import Bulk
from ..cells.numbers import PRICE
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..columns import headings as h
from ..columns.row_values import CellError, bond_in, is_no_value
from ..columns.vendor_terms import our_word, plain
from ..options import ReadOptions

Record = dict[str, str]

DATE = (
    "effective_date price_date pricing_date rating_date rating_action_date action_date trade_date quote_date "
    f"valuation_date close_date business_date {h.AS_OF} day dates datum close_of_business_date close_of_business "
    "cob_date cob closing_date evaluation_date eval_date price_dt pricing_dt px_date trade_dt trading_date trading_day "
    "business_day market_date mark_date value_date observation_date price_as_of rating_dt rating_effective_date"
)
_BIDS = "bid_price px_bid bid_px clean_bid bid_clean bid_clean_price clean_bid_price price_bid"
_OTHER_PRICES = (
    "clean_price price close close_price closing_price px_last last last_price mid mid_price px_mid px price_clean "
    "clean_px clean_mid clean_mid_price mid_clean_price closing_clean_price evaluated_price eval_price market_price "
    "end_of_day_price eod_price"
)
_ANY_ROW = {"announced": "announced_date announcement_date", "source": "price_source", "note": "notes comment"}
_CORRECTIONS = {"id": "event_id", "replaces": ""}
SUBJECTS = {
    "ticker": f"{h.TICKER} issuer {h.ISSUER}",
    "agency": "rating_agency agency_name rating_agency_name rater cra",
    "debt_type": "seniority rank debt_class",
}
FIELDS = {
    "effective": DATE,
    "bid": f"{_BIDS} {_OTHER_PRICES}",
    "ask": "ask_price px_ask ask_px offer offer_price clean_ask ask_clean ask_clean_price clean_ask_price price_ask",
    "rating": "new_rating credit_rating long_term_rating lt_rating current_rating issuer_rating to_rating rtg",
    **SUBJECTS,
    **_ANY_ROW,
    **_CORRECTIONS,
}


def _fields(columns: Collection[str]) -> dict[str, str]:
    """The columns that will be read, by field. An agency's own column goes under the agency."""
    found = h.find_with_bond(columns, FIELDS)
    found |= {agency: column for column in reversed(list(columns)) if (agency := h.agency_of(column))}
    unread: list[str] = []
    if "bid" not in found or not h.names_a_bond(found):
        unread += ["bid", "ask"]
    if "agency" not in found and found.keys() & AGENCY_NAMES:
        unread.append("rating")  # Beside the agencies' own, it is a composite.
    if "rating" not in found and not found.keys() & AGENCY_NAMES:
        unread += SUBJECTS
    return {field: column for field, column in found.items() if field not in unread}


def is_long_table(columns: Collection[str], dated: bool = True) -> bool:
    found = _fields(columns)
    says = found.keys() & {"bid", "rating", *AGENCY_NAMES}
    return bool(says) and (h.names_a_bond(found) or "ticker" in found) and ("effective" in found or not dated)


def read_long_table(sheet: Sheet, options: ReadOptions) -> Batch:
    found = _fields(sheet.columns)
    require(sheet, found, "effective", 'effective = "2024-05-03"')
    if "rating" in found:
        require(sheet, found, "agency", 'agency = "sp"')
    statements = Statements(sheet.file, "price table" if "bid" in found else "rating table")
    collector = statements.collector
    sheet = h.under_fields(sheet, found, collector.batch, FIELDS)
    spelling = sheet.spelling(collector.batch, options, ["effective", "announced"], {"bid": PRICE, "ask": PRICE})
    for line, row in sheet.rows(collector, _bulk(sheet, collector, options)):
        statements.add(spelling.plain(row, line), line, found)
    batch = statements.finish()
    # Symbol, Date and Close is how the prices of shares are written.
    return with_assumed_bonds(batch, options) if found.get("bond") == "symbol" and "bid" in found else batch


def with_assumed_bonds(batch: Batch, options: ReadOptions) -> Batch:
    """For a table whose headings do not show that its numbers are bonds' prices. A valid code shows it by itself."""
    if not options.as_prices:
        refused = (fault.record.get("bond") for fault in batch.faults if isinstance(fault.record, dict))
        names = [*(batch.prices.bonds if batch.prices else ()), *sorted(bonds_in(batch.events)), *refused]
        batch.assumed_bonds = [str(name) for name in dict.fromkeys(names) if name and not is_code(str(name))]
    return batch


def _bulk(sheet: Sheet, collector: Collector, options: ReadOptions) -> Bulk:
    """Plain rows of prices take the fast path of `priced` events, each given the `type` that it lacks."""
    codes = [column for column in sheet.columns if column in h.IDENTIFIERS]
    if "bid" not in sheet.columns or len(codes) != 1 or options.decimal_mark == ",":
        return lambda chunk, line: False
    from ..collection.bulk_prices import BulkPrices

    columns = ["type", *("bond" if column in codes else column for column in sheet.columns)]
    prices = BulkPrices(columns, collector.prices, collector.stamps, lambda cell: bond_in({codes[0]: cell}))
    return lambda chunk, line: prices.add(b"priced," + chunk.rstrip(b"\r\n").replace(b"\n", b"\npriced,"), line)


def require(sheet: Sheet, found: Mapping[str, str], field: str, example: str) -> None:
    if field not in found:
        what = "date" if field == "effective" else field
        raise FallenAngelError(
            f"{sheet.file} has no {what} column. {h.what_was_found(sheet, found, {field: FIELDS[field]})} "
            f"Add one, or give --map a file that names it under [columns], or has {example} under [constants]."
        )


class Statements:
    """Collects the prices and ratings of rows whose cells are under their fields' names, and plainly spelled."""

    def __init__(self, file: str, format: str) -> None:
        self.collector = Collector(file, format)
        self._other_agencies: Counter[str] = Counter()

    def add(self, row: Record, line: int, fields: Collection[str]) -> None:
        batch = self.collector.batch
        try:
            records = list(self._records(row, bond_in(row), line, fields))
        except CellError as error:
            given = row[error.field]
            bad = self._records(row, given, line, fields)
            batch.faults += [BadRecord(batch.file, line, error.field, given, str(error), record) for record in bad]
            return
        if not records:
            batch.skipped["no price or rating that can be stored"] += 1
        for record in records:
            self.collector.add_stated(record, line)

    def finish(self) -> Batch:
        if others := ", ".join(f"{name} ({count:,})" for name, count in self._other_agencies.most_common(10)):
            note = f"Ratings from other agencies count only under a rulebook that names them: {others}."
            self.collector.batch.assumptions.append(note)
        return self.collector.finish()

    def _records(self, row: Record, bond: str | None, line: int, fields: Collection[str]) -> Iterator[Record]:
        common = {field: row[field] for field in ("effective", *_ANY_ROW, *_CORRECTIONS) if field in row}
        if bond:
            common["bond"] = bond
        # Where a table holds one thing, a row without it is a fault. Where it holds several, a blank is ordinary.
        single = sum(field in fields for field in ("bid", "rating", *AGENCY_NAMES)) == 1
        if "bid" in fields and (single or "bid" in row) and not is_no_value(row.get("bid", "")):
            quote: Record = {side: row[side] for side in ("bid", "ask") if side in row and not is_no_value(row[side])}
            yield {"type": "priced", **common, **quote}
        ratings = [(agency, row[agency]) for agency in AGENCY_NAMES if agency in row]
        if "rating" in fields and (single or "rating" in row):
            ratings.append((row.get("agency", ""), row.get("rating", "")))
        for agency, rating in ratings:
            if not is_no_value(rating) and self._can_be_stored(agency, rating, line):
                said = {"agency": agency, "rating": rating} | ({} if bond else _ticker_debt(row))
                yield {"type": "rating_changed", **common, **{field: cell for field, cell in said.items() if cell}}

    def _can_be_stored(self, agency: str, rating: str, line: int) -> bool:
        """Other agencies have grades of their own, such as CC+, which should not hold up a file."""
        if not (rating and plain(agency)) or (name := read_agency(agency)) in AGENCY_NAMES:
            return True
        try:
            read_symbol(rating)
        except ValueError:
            batch = self.collector.batch
            warning = f"{batch.file}: {rating[:40]!r} from {agency[:80]} is on no scale that we hold, and was skipped"
            if not any(earlier.startswith(warning) for earlier in batch.warnings[-50:]):
                batch.warnings.append(f"{warning} (first on line {line}).")
            return False
        self._other_agencies[name] += 1
        return True


def _ticker_debt(row: Record) -> Record:
    rank = row.get("debt_type", "")
    with suppress(KeyError):  # An unknown rank is left to be refused.
        rank = our_word("debt_type", plain(rank)) or ""
    return {"ticker": row.get("ticker", ""), "debt_type": rank}
