"""Tells apart the tables whose rows do not name their event: prices, ratings, call schedules and security masters."""

from ...batches.batch import Batch
from ..cells.sheets import Sheet
from ..holdings.holdings_tables import not_events
from ..masters.call_schedules import has_several_calls, is_call_schedule, read_call_schedules
from ..masters.master_columns import is_master, master_fields
from ..masters.master_tables import read_master
from ..masters.positions import check_is_master, is_valued, warn_of_stakes
from ..options import ReadOptions
from ..series.long_tables import is_long_table, read_long_table
from ..series.wide_tables import is_wide_table, read_wide_table


def is_untyped_table(columns: list[str]) -> bool:
    return (
        is_long_table(columns, dated=False) or is_wide_table(columns) or is_master(columns) or is_call_schedule(columns)
    )


def read_untyped_table(sheet: Sheet, options: ReadOptions) -> Batch:
    """A price list may repeat a bond's terms, and a master may show a price. Dated rows make it a price list."""
    columns = sheet.columns
    has_terms = is_master(columns) and bool(master_fields(columns).keys() & {"amount", "coupon", "maturity"})
    if is_call_schedule(columns) and (has_several_calls(sheet) or not (has_terms or is_long_table(columns))):
        return read_call_schedules(sheet, options)
    if has_terms and options.snapshot:
        return _read_master(sheet, options)
    if is_valued(columns) and not {"bid", "rating"} & set(columns):
        raise not_events(sheet.file)
    if is_long_table(columns):
        batch = read_long_table(sheet, options)
        if has_terms:
            batch.assumptions.append("No terms were read. With --snapshot DATE, the file is read as a security master.")
        return batch
    if is_wide_table(columns):
        return read_wide_table(sheet, options)
    if is_long_table(columns, dated=False) and not has_terms:
        return read_long_table(sheet, options)
    return _read_master(sheet, options)


def _read_master(sheet: Sheet, options: ReadOptions) -> Batch:
    check_is_master(sheet, options)
    batch = read_master(sheet, options)
    warn_of_stakes(sheet, batch)
    if is_long_table(sheet.columns, dated=False):
        batch.warnings.append(
            f"{sheet.file} was read as a security master, so no price or rating in it was stored. "
            "For those it needs a date column, which --map can name, and no --snapshot."
        )
    return batch
