"""Events as a table: a column for each field, a row for each record."""

from dataclasses import fields
from difflib import get_close_matches
from itertools import islice

from ...batches.batch import Batch
from ...errors import did_you_mean
from ...models import MODELS
from ...records.validation import INGESTED_TYPES
from ..cells.numbers import AMOUNT, COUPON, PERCENT, PLAIN, PRICE, SCHEDULES
from ..cells.sheets import Sheet, column_name
from ..collection.collector import Collector
from ..collection.rejects import REASON_FIELD
from ..collection.stamps import STAMP_FIELD
from ..columns.headings import find_fields, report_unread, warn_of_near_misses
from ..options import ReadOptions

EVENT_FIELDS = frozenset({"type", *(field.name for kind in INGESTED_TYPES for field in fields(MODELS[kind]))})
_FIELDS = {REASON_FIELD, STAMP_FIELD, *EVENT_FIELDS}
_PRICE_FIELDS = {"type", "effective", "bond", "bid"}
_SYNONYMS = dict.fromkeys(sorted(_FIELDS), "") | {
    "type": "event_type event",
    "effective": "effective_date event_date date as_of as_of_date",
    "announced": "announced_date announcement_date announce_date",
    "id": "event_id",
    "bond": "bond_id security_id",
    "ticker": "issuer_ticker",
    "issuer": "issuer_name",
    "amount": "amount_outstanding amt_out amt_outstanding outstanding",
    "coupon": "coupon_rate cpn",
    "maturity": "maturity_date",
    "currency": "ccy",
    "country": "country_of_risk",
    "frequency": "coupon_frequency",
    "first_coupon": "first_coupon_date",
    "first_call": "first_call_date",
    "agency": "rating_agency",
    "bid": "bid_price px_bid",
    "ask": "ask_price px_ask offer",
    "note": "notes comment comments",
}
_DATES = {
    "effective", "announced", "maturity", "accrual_start", "first_coupon", "first_call", "reset_date",
    "expected_maturity", "prerefunded_date", "cutoff", *SCHEDULES,
}  # fmt: skip
_NUMBERS = {
    "amount": AMOUNT,
    "deal_size": AMOUNT,
    "prerefunded_price": PRICE,
    "coupon": COUPON,
    "rate": PERCENT,
    **dict.fromkeys(("price", "bid", "ask"), PRICE),
    **dict.fromkeys(("spot", "forward", "frequency", "ex_dividend_days"), PLAIN),
    **SCHEDULES,
}
_SAMPLE_ROWS = 50
_NEARLY_A_FIELD = 0.75
_NEARLY_A_TYPE = 0.85
_ACTIONS = ("call", "partial_call", "redeemed", "redemption", "tender", "buyback", "tap", "new_issue", "exchange")


def is_event_table(columns: list[str]) -> bool:
    """One of the two columns is enough: a missing field is a clearer fault than an unknown format."""
    return "type" in columns or "effective" in columns or "event_type" in columns or "event" in columns


def is_meant_as_events(sheet: Sheet) -> bool:
    """Whether a table that names no event has the columns of one that does, so that each row's fault is clear."""
    return "effective" in sheet.columns or {"type", "effective"} <= find_fields(sheet.columns, _SYNONYMS).keys()


def names_events(sheet: Sheet) -> bool:
    """Whether the rows say which event they are. In a vendor's table, `type` is the type of bond."""
    column = find_fields(sheet.columns, _SYNONYMS).get("type")
    if column is None:
        return False
    kinds = {column_name(row.get(column, "")) for _, row in islice(sheet.preview(), _SAMPLE_ROWS)}
    if not kinds or not kinds.isdisjoint(MODELS):
        return True
    # An event under a wrong name must be refused: the price of a call is no quote.
    is_dated = "effective" in find_fields(sheet.columns, _SYNONYMS)
    return is_dated and any(get_close_matches(kind, [*MODELS, *_ACTIONS], cutoff=_NEARLY_A_TYPE) for kind in kinds)


def read_event_table(sheet: Sheet, options: ReadOptions) -> Batch:
    collector = Collector(sheet.file, sheet.grid.kind)
    sheet, unread = _under_field_names(sheet, collector.batch)
    spelling = sheet.spelling(collector.batch, options, _DATES, _NUMBERS)
    bulk = None
    if _PRICE_FIELDS.issubset(sheet.columns) and options.decimal_mark != ",":
        from ..collection.bulk_prices import BulkPrices

        bulk = BulkPrices(sheet.columns, collector.prices, collector.stamps)
    for line, row in sheet.rows(collector, bulk.add) if bulk else sheet.rows(collector):
        for column in unread:
            row.pop(column, None)
        spelling.plain(row, line)
        if (kind := row.get("type")) and kind not in MODELS and column_name(kind) in MODELS:
            row["type"] = column_name(kind)
        collector.add_stated(row, line)
    return collector.finish()


def _under_field_names(sheet: Sheet, batch: Batch) -> tuple[Sheet, list[str]]:
    """Also gives the columns to pass over. A misspelt field is not one: its default would be taken in its place."""
    names = {column: field for field, column in find_fields(sheet.columns, _SYNONYMS).items() if column != field}
    if names:
        batch.assumptions.append(f"Read {', '.join(f'{column!r} as {field}' for column, field in names.items())}.")
    sheet = sheet.renamed(names)
    unknown = [name for name in sheet.columns if name and name not in _FIELDS]
    misspelt = [name for name in unknown if get_close_matches(name, _FIELDS, cutoff=_NEARLY_A_FIELD)]
    batch.warnings += [
        f"{sheet.file}: no event has a field {name[:80]!r}, so a row that fills that column is refused."
        + did_you_mean(name, sorted(_FIELDS))
        for name in misspelt
    ]
    unread = [name for name in unknown if name not in misspelt]
    report_unread(unread, batch)
    warn_of_near_misses(unread, _SYNONYMS, sheet.columns, batch)
    return sheet, unread
