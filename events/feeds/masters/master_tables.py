"""A security master: a row for each bond, saying how it stood on one day."""

from collections import Counter
from dataclasses import replace
from datetime import date
from statistics import median_low

from ...batches.batch import Batch
from ...batches.listings import Listing, Snapshot
from ...codes.classifications import IBOXX
from ...errors import BadRecord, FallenAngelError, UsageError
from ...models import Issued, TermsChanged
from ...models.fields import read_amount, read_event_day
from ...models.terms import TERM_NAMES
from ...records.validation import validate
from ..cells.numbers import AMOUNT, COUPON, PRICE, SCHEDULES
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..columns import headings as h
from ..columns import vendor_terms as vendor
from ..columns.row_values import CellError, bond_in, is_no_value, read_cell
from ..columns.vendor_countries import Countries
from ..options import POWERS_OF_TEN, ReadOptions
from . import fisd
from .master_columns import FIELDS, look_like_millions, master_fields, stated_exponent

Row = dict[str, str]

_DATES = (
    "issued", "as_of", "maturity", "accrual_start", "first_coupon", "first_call", "reset_date", "expected_maturity",
    "prerefunded_date", *SCHEDULES,
)  # fmt: skip
#: Index bonds are of 150 million and more, so a smaller median suggests amounts in thousands.
_LOWEST_USUAL_MEDIAN = 5_000_000


def read_master(sheet: Sheet, options: ReadOptions) -> Batch:
    """The batch has a `snapshot` and no events: they come from comparing it with a log."""
    collector = Collector(sheet.file, "security master")
    batch, found = collector.batch, master_fields(sheet.columns)
    exponent = POWERS_OF_TEN[options.units] if options.units else stated_exponent(found.get("amount", ""))
    if is_fisd := fisd.is_fisd(sheet.columns):
        exponent = fisd.EXPONENT if exponent is None and "amount" in found else exponent
        batch.assumptions += fisd.assumptions(found)
    given, sheet = sheet, h.under_fields(sheet, found, batch, FIELDS)
    numbers = {"amount": AMOUNT._replace(exponent=exponent or 0), "coupon": COUPON, **SCHEDULES}
    numbers |= {"deal_size": numbers["amount"], "prerefunded_price": PRICE}
    spelling = sheet.spelling(batch, options, _DATES, numbers)
    rows = [(line, spelling.plain(_classed(_stated(row, found), found), line)) for line, row in sheet.rows(collector)]
    if is_fisd:
        rows = [(line, fisd.in_our_words(row)) for line, row in rows]
    day = day_of(rows, options, batch)
    if day is None and "issued" not in found:
        raise UsageError(
            f"{sheet.file} is a security master. Give the day on which it was true, with --snapshot DATE. It has no "
            f"column for that or for the issue date. {h.what_was_found(given, found, {'as_of': h.AS_OF})} "
            "If it is a table of prices or ratings, name its date column with --map."
        )
    # Vendors have sectors without number, and a column that is only called "type" may hold anything.
    open_ended = {"sector", "market"} if found.get("market") == "type" else {"sector"}
    listings = _Rows(batch, rows, open_ended).listings()
    if is_fisd:
        listings = [replace(each, ticker_if_new=fisd.issuer_of(each)) for each in listings]
    if batch.faults:
        batch.warnings.append(f"{batch.file}: mend a master's bad rows in the master itself, and ingest it again.")
    if exponent:
        batch.assumptions.append(f"Amounts were multiplied by {10**exponent:,}.")
    batch.snapshot = Snapshot(day, _scaled(listings, batch) if exponent is None else listings)
    batch.faults.sort(key=lambda fault: fault.line)
    return collector.finish()


def issues_as_master(batch: Batch, day: date | None) -> Batch:
    """A file of nothing but `issued` events, given a day, is a master too. Any other batch comes back as it is."""
    issues = [event for event in batch.events if isinstance(event, Issued) and not event.replaces]
    if day is None or not issues or len(issues) < len(batch.events) or batch.stamps:
        return batch
    rows = zip(batch.lines, issues, strict=True)
    listings = [Listing(line, e.bond, e.ticker, e.amount, e.effective, e.stated_terms()) for line, e in rows]
    return replace(batch, events=[], lines=[], snapshot=Snapshot(day, listings))


def _stated(row: Row, found: dict[str, str]) -> Row:
    """NA is a blank, except as a name: it is also a bank's ticker."""
    return {
        f: cell for f, cell in row.items() if f in found and (not is_no_value(cell) or (f, cell) == ("ticker", "NA"))
    }


def _classed(row: Row, found: dict[str, str]) -> Row:
    """A Market Sector is an asset class to some vendors, and a level of its scheme to iBoxx."""
    if found.get("sector") != "market_sector" or not IBOXX.path(row.get("sector")):
        return row
    return {"iboxx_sector": row["sector"]} | {field: cell for field, cell in row.items() if field != "sector"}


def day_of(rows: list[tuple[int, Row]], options: ReadOptions, batch: Batch) -> date | None:
    """The day on which the rows were true: the user's, or else that of their `as_of` column."""
    days = sorted({row["as_of"] for _, row in rows if "as_of" in row})
    if options.snapshot:
        if days and days != [str(options.snapshot)]:
            batch.warnings.append(f"{batch.file} is dated {days[-1][:80]}, but was taken as of {options.snapshot}.")
        return options.snapshot
    if len(days) > 1:
        raise UsageError(f"{batch.file} has rows of {len(days):,} days. Split it, or give one with --snapshot DATE.")
    try:
        return read_event_day(days[0]) if days else None
    except ValueError as error:
        raise FallenAngelError(f"{batch.file} is dated {days[0][:80]!r}: expected {error}, or --snapshot.") from None


def _scaled(listings: list[Listing], batch: Batch) -> list[Listing]:
    """Amounts whose scale nobody stated."""
    amounts = [listing.amount for listing in listings if listing.amount]
    if look_like_millions(amounts):
        batch.assumptions.append("Amounts are so small that they were taken as millions. --units 1 says otherwise.")
        return [replace(each, amount=read_amount(each.amount.scaleb(6))) if each.amount else each for each in listings]
    if amounts and median_low(amounts) < _LOWEST_USUAL_MEDIAN:
        batch.warnings.append(f"{batch.file}: amounts are small for bonds. If in thousands, give --units 1000.")
    return listings


class _Rows:
    """Turns a master's rows into listings, and tells the batch how it took the vendor's words."""

    def __init__(self, batch: Batch, rows: list[tuple[int, Row]], open_ended: set[str]) -> None:
        self._batch, self._rows = batch, rows
        self._unknown: dict[str, set[str]] = {term: set() for term in sorted(open_ended)}
        self._countries = Countries(row["country"] for _, row in rows if "country" in row)
        self._translated: dict[str, dict[str, str]] = {}
        self._defaulted: Counter[str] = Counter()

    def listings(self) -> list[Listing]:
        batch, by_bond = self._batch, dict[str, Listing]()
        for line, row in self._rows:
            try:
                listing = self._listing(row, line)
                if listing and (first := by_bond.setdefault(listing.bond, listing)) is not listing:
                    if replace(listing, line=first.line) != first:
                        field = next(field for field in h.IDENTIFIERS if field in row)
                        raise CellError(field, f"each bond once, but line {first.line} lists it otherwise")
                    batch.skipped["a row, repeated"] += 1
            except CellError as error:
                batch.faults.append(BadRecord(batch.file, line, error.field, row.get(error.field), str(error), row))
        self._report()
        return list(by_bond.values())

    def _listing(self, row: Row, line: int) -> Listing | None:
        if (bond := bond_in(row)) is None:
            raise CellError("bond", "a bond's name, ISIN or CUSIP")
        features = self._features(row)
        record = self._terms(row)
        if "perpetual" in features:  # Vendors give a perpetual a nominal maturity.
            record.pop("maturity", None)
        terms = {}
        if record:
            event = validate({"type": "terms_changed", "effective": "2000-01-01", "bond": bond, **record}, "", line)
            if not isinstance(event, TermsChanged):
                assert isinstance(event, list)
                self._batch.faults += [replace(fault, file=self._batch.file, record=row) for fault in event]
                return None
            terms = event.stated_terms()
        active = not vendor.is_inactive(row.get("status", ""))
        amount, issued = read_cell(row, "amount", read_amount), read_cell(row, "issued", read_event_day)
        return Listing(line, bond, row.get("ticker"), amount, issued, terms, frozenset(features), active)

    def _features(self, row: Row) -> set[str]:
        shown = vendor.features_shown(f"{row.get('maturity_type', '')} {row.get('maturity', '')}")
        return shown | {name for name in ("perpetual", "convertible") if read_cell(row, f"is_{name}", vendor.read_flag)}

    def _terms(self, row: Row) -> Row:
        terms: dict[str, str | None] = {term: row[term] for term in TERM_NAMES if term in row}
        for term in sorted(vendor.VENDOR_TERMS & row.keys()):
            terms[term] = self._our_word(term, row[term], term)
        if "seniority" in row and "debt_type" not in row:
            terms["debt_type"] = self._our_word("debt_type", row["seniority"], "seniority")
        if read_cell(row, "is_144a", vendor.read_flag):
            terms["market"] = "144a"
        terms["country"] = read_cell(row, "country", self._countries.read)
        if "coupon_type" in row and terms["coupon_type"] is None:
            self._defaulted[row["coupon_type"]] += 1
        return {term: value for term, value in terms.items() if value is not None}

    def _our_word(self, term: str, cell: str, field: str) -> str | None:
        """An unknown word is mostly left as it is, to be refused with the words that are expected."""
        try:
            ours = vendor.our_word(term, vendor.plain(cell))
        except KeyError:
            if term in self._unknown:
                self._unknown[term].add(cell)
                return None
            if field != term:
                raise CellError(field, "a rank such as Sr Unsecured or Subordinated, or a debt_type column") from None
            return cell
        if vendor.plain(ours) != vendor.plain(cell):
            self._translated.setdefault(term, {})[cell] = ours or "not stated"
        return ours

    def _report(self) -> None:
        batch = self._batch
        for term, words in self._translated.items():
            read = ", ".join(f"{theirs[:40]!r} is {ours}" for theirs, ours in sorted(words.items()))
            batch.assumptions.append(f"For {term}, {read}.")
        batch.assumptions += self._countries.assumptions()
        batch.warnings += [f"{batch.file}: {doubt}" for doubt in self._countries.doubts()]
        for term, cells in self._unknown.items():
            if cells:
                shown = ", ".join(map(repr, sorted(cells)))[:500]
                batch.warnings.append(f"{batch.file}: no {term} was read from {shown}. --map can translate them.")
        for word, count in self._defaulted.items():
            batch.warnings.append(
                f"{batch.file}: {count:,} bonds have the coupon type {word!r}. A master does not say since when, "
                "so send that as an event."
            )
