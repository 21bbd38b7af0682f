"""ICE's reference data on municipal bonds: a master, whose rows also hold ratings and news with days of their own."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from ...batches.batch import Batch
from ...batches.listings import Listing, Snapshot
from ...codes.municipals import STATES
from ...codes.ratings import read_symbol
from ...errors import BadRecord
from ...models import TermsChanged
from ...models.fields import read_amount, read_event_day, read_term_day
from ...records.validation import validate
from ...wording import first_few
from ..cells.numbers import AMOUNT, COUPON, PRICE
from ..cells.sheets import Sheet
from ..collection.collector import Collector
from ..columns.row_values import CellError, bond_in, is_no_value, read_cell
from ..columns.vendor_terms import read_flag
from ..options import ReadOptions
from . import municipal_words as words

Row = dict[str, str]

_NEEDED = {"maturity_date", "deal_size", "state_code", "fed_tax_status", "security_type"}
#: The terms that a column gives as it stands.
_COLUMNS = {
    "isin": "isin", "cusip": "cusip", "issuer": "issuer_name", "coupon": "coupon", "maturity": "maturity_date",
    "accrual_start": "accrual_date", "first_coupon": "first_coupon_date", "deal_size": "deal_size",
}  # fmt: skip
_EVERY_BOND = {"sector": "municipal", "currency": "USD", "country": "US", "debt_type": "senior"}
_RATINGS = {"sp": "sp_long_rating", "moodys": "mdy_long_rating"}
_DATES = (
    "maturity_date", "accrual_date", "first_coupon_date", "first_settle_date", "issue_date", "next_call_date",
    "par_call_date", "refund_date", "refund_announce_date", "default_date",
)  # fmt: skip
_NUMBERS = {
    "coupon": COUPON,
    **dict.fromkeys(("deal_size", "orig_amount", "curr_amount", "maturity_size"), AMOUNT),
    **dict.fromkeys(("next_call_price", "par_call_price", "refund_price"), PRICE),
}


def is_municipal_master(columns: Collection[str]) -> bool:
    return set(columns) >= _NEEDED and not {"cusip", "isin"}.isdisjoint(columns)


def read_municipal_master(sheet: Sheet, options: ReadOptions) -> Batch:
    """The batch has a `snapshot` of the terms, and the events that a row dates."""
    collector = Collector(sheet.file, "municipal master")
    batch, reader, listings = collector.batch, _Rows(collector, options.snapshot), dict[str, Listing]()
    spelling, seen = sheet.spelling(batch, options, _DATES, _NUMBERS), dict[str, Row]()
    for line, given in sheet.rows(collector):
        row = spelling.plain({column: cell for column, cell in given.items() if not is_no_value(cell)}, line)
        try:
            if (listing := reader.listing(row, line)) is None:
                continue
            if seen.setdefault(listing.bond, row) != row:
                raise CellError("cusip", f"each bond once, but line {listings[listing.bond].line} lists it otherwise")
            if listings.setdefault(listing.bond, listing) is not listing:
                batch.skipped["a row, repeated"] += 1
                continue
            for record in list(reader.news(row, listing)):
                collector.add({"bond": listing.bond, **record}, line)
        except CellError as error:
            batch.faults.append(BadRecord(batch.file, line, error.field, row.get(error.field), str(error), row))
    batch.assume("The two municipal classes follow from securityType and useOfProceeds. No sink or put date is read.")
    for doubt, names in reader.doubts.items():
        batch.warnings.append(f"{batch.file}: {doubt}: {first_few(sorted(names))}.")
    batch.snapshot = Snapshot(options.snapshot, list(listings.values()))
    return collector.finish()


class _Rows:
    def __init__(self, collector: Collector, snapshot: date | None) -> None:
        self._batch, self._snapshot = collector.batch, snapshot
        #: What was not read, with the cells or bonds concerned.
        self.doubts: dict[str, set[str]] = defaultdict(set)

    def listing(self, row: Row, line: int) -> Listing | None:
        """None for a row whose faults have been noted."""
        if (bond := bond_in(row)) is None:
            raise CellError("cusip", "a CUSIP or an ISIN")
        stated = {term: value for term, value in self._terms(row).items() if value}
        event = validate({"type": "terms_changed", "effective": "2000-01-01", "bond": bond, **stated}, "", line)
        if isinstance(event, list):
            self._batch.faults += [replace(fault, file=self._batch.file, record=row) for fault in event]
            return None
        assert isinstance(event, TermsChanged)
        first = read_cell(row, "orig_amount", read_amount) or read_cell(row, "maturity_size", read_amount)
        now = read_cell(row, "curr_amount", read_amount)
        amount = now if first is None or (self._snapshot and now is not None) else first
        issued = read_cell(row, "first_settle_date", read_event_day) or read_cell(row, "issue_date", read_event_day)
        if not (issued or self._snapshot):
            raise CellError("issue_date", "the day of issue, or --snapshot DATE")
        active = read_cell(row, "is_outstanding", read_flag) is not False
        issuer = event.cusip[:6] if event.cusip else bond
        return Listing(
            line, bond, row.get("ticker"), amount, issued, event.stated_terms(), _features(row), active, issuer
        )

    def _terms(self, row: Row) -> dict[str, Any]:
        terms: dict[str, Any] = {term: row.get(column) for term, column in _COLUMNS.items()} | _EVERY_BOND
        kind = words.our_word(words.COUPON_TYPES, row.get("coupon_type", ""))
        if kind is None and "coupon_type" in row:
            raise CellError("coupon_type", "a coupon type such as Fixed rate, Zero coupon or Variable rate")
        terms["coupon_type"] = kind = "floating" if read_cell(row, "is_vrdo", read_flag) else kind
        if kind in ("zero", "floating"):
            terms["coupon"] = terms["coupon"] or "0"
        if kind != "zero" and "maturity" in row.get("interest_frequency", "").lower():
            terms["features"] = ["coupons_at_maturity"]
        if (state := row.get("state_code", "").upper()) in STATES:
            terms["state"] = state
        elif state:
            self.doubts["no state was read from"].add(repr(state[:40]))
        secured = self._word(words.SECURITIES, row, "security_type", "class")
        use = self._word(words.USES, row, "use_of_proceeds", "second class") if secured == "REV" else secured
        calls = {row.get(f"{each}_call_date"): row.get(f"{each}_call_price") for each in ("par", "next")}
        return terms | {
            "market": "private" if re.search("private|limited", row.get("sale_type", "").lower()) else "registered",
            "frequency": self._word(words.FREQUENCIES, row, "interest_frequency", "frequency"),
            "day_count": self._word(words.DAY_COUNTS, row, "day_count", "day count"),
            "tax_status": self._word(words.TAX_STATUSES, row, "fed_tax_status", "tax status"),
            "muni_class_1": secured and ("GO" if secured == "GO" else "REV"),
            "muni_class_2": use,
            "call_schedule": [(day, price) for day, price in calls.items() if day and price],
        }

    def _word(self, table: Mapping[str, str], row: Row, column: str, name: str) -> str | None:
        ours = words.our_word(table, row.get(column, ""))
        if ours is None and column in row:
            self.doubts[f"no {name} was read from"].add(repr(row[column][:60]))
        return ours

    def news(self, row: Row, listing: Listing) -> Iterator[dict[str, Any]]:
        """What came after the issue. What has no day of its own counts from the day that the row was true."""
        updated = _updated(row)
        true_on = self._snapshot or updated
        if true_on and updated and updated > true_on:
            self.doubts[f"rows were updated after {true_on}, but are taken as of then"].add(listing.bond)
        for what, own_day, record in self._statements(row, listing):
            if day := own_day or true_on:
                yield {"effective": day, **record}
                if not own_day:
                    source = "the snapshot" if self._snapshot else "the day of its row's dataSource"
                    self._batch.assume(f"The file does not date {what}, so each counts from {source}, and no earlier.")
            else:
                self.doubts[f"{what} have no day, and need --snapshot DATE"].add(listing.bond)

    def _statements(self, row: Row, listing: Listing) -> Iterator[tuple[str, date | None, dict[str, Any]]]:
        for agency, column in _RATINGS.items():
            if symbol := row.get(column, "").lstrip("#"):  # Moody's marks a refunded bond so.
                try:
                    yield "ratings", None, {"type": "rating_changed", "agency": agency, "rating": read_symbol(symbol)}
                except ValueError:
                    self.doubts["no rating was read from"].add(repr(symbol[:40]))
        if (now := read_cell(row, "curr_amount", read_amount)) not in (None, listing.amount):
            yield "changes of amount", None, {"type": "amount_changed", "amount": now}
        if terms := _refunding(row, listing):
            announced = read_cell(row, "refund_announce_date", read_event_day)
            yield "refundings", announced, {"type": "terms_changed", **terms}
        if read_cell(row, "is_defaulted", read_flag):
            if re.search("technical|non.?monetary", f"{row.get('default_type')} {row.get('default_event')}".lower()):
                self.doubts["a default that is not monetary was left out for"].add(listing.bond)
            else:
                yield "defaults", read_cell(row, "default_date", read_event_day), {"type": "defaulted"}


def _features(row: Row) -> frozenset[str]:
    shown = {
        "letter_of_credit": "loc_bank" in row or "letter" in row.get("loc_type", "").lower(),
        "secondary_insured": "secondar" in f"{row.get('bond_insurance')} {row.get('sale_type')}".lower(),
        "puttable": "put_type" in row or "next_put_date" in row,
    }
    return frozenset(feature for feature, has in shown.items() if has)


def _refunding(row: Row, listing: Listing) -> dict[str, Any]:
    """A bond that is escrowed to its maturity keeps its terms."""
    if re.search("cross.?over", f"{row.get('refund_type')} {row.get('asset_status')}".lower()):
        return {"features": sorted({"crossover_refunded", *listing.features, *listing.terms.get("features", ())})}
    day = read_cell(row, "refund_date", read_term_day)
    if day is None or day >= listing.terms.get("maturity", date.max):
        return {}
    return {"prerefunded_date": day, "prerefunded_price": row.get("refund_price")}


def _updated(row: Row) -> date | None:
    """`dataSource` is the minute of the row's last update, as 202509151300."""
    found = re.fullmatch(r"(\d{4})(\d\d)(\d\d)(\d{4})?(\.0)?", row.get("data_source", ""))
    try:
        return read_event_day("-".join(found.group(1, 2, 3))) if found else None
    except ValueError:
        return None
