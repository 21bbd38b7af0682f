"""Reads a table of any kind of file, in whichever layout its header shows."""

from ...batches.batch import Batch
from ...errors import FallenAngelError
from ..cells.sheets import Sheet, find_sheet
from ..files.source import Source
from ..government.uk_series import is_ons_series, read_ons_series
from ..government.us_layouts import us_reader
from ..histories.rating_history_csv import is_rating_history, read_rating_history
from ..holdings.holdings_tables import not_events
from ..masters.master_tables import issues_as_master
from ..masters.municipal_tables import is_municipal_master, read_municipal_master
from ..masters.positions import is_valued, warn_of_holdings_sheet
from ..options import ReadOptions
from ..series.long_tables import is_long_table
from .event_tables import is_event_table, is_meant_as_events, names_events, read_event_table
from .mapped_tables import read_mapped, read_mapped_sheet
from .mapping import load_mapping
from .refusals import what_is_missing
from .shipped import shipped_mapping
from .untyped_tables import is_untyped_table, read_untyped_table


def read_table(source: Source, options: ReadOptions) -> Batch | None:
    """None if the file holds no table that a layout knows."""
    if options.mapping is not None:
        return read_mapped(source, options, load_mapping(options.mapping), _is_known, _read_sheet)
    sheet = find_sheet(source, options, lambda columns: bool(shipped_mapping(columns)) or _is_known(columns))
    if sheet is None:
        return None
    if mapping := shipped_mapping(sheet.columns):
        return read_mapped_sheet(sheet, options, mapping, _is_known, _read_sheet)
    batch = _read_sheet(sheet, options)
    if batch.assumed_bonds and sheet.grid.name:
        warn_of_holdings_sheet(source, options, batch)
    return batch


def _is_known(columns: list[str]) -> bool:
    if is_ons_series(columns) or us_reader(columns) or is_municipal_master(columns):
        return True
    return is_rating_history(columns) or is_event_table(columns) or is_untyped_table(columns)


def _read_sheet(sheet: Sheet, options: ReadOptions) -> Batch:
    if is_ons_series(sheet.columns):
        return read_ons_series(sheet, options)
    if read := read_municipal_master if is_municipal_master(sheet.columns) else us_reader(sheet.columns):
        batch = read(sheet, options)
        warn_of_unused(options, batch)
        return batch
    if is_rating_history(sheet.columns):
        return read_rating_history(sheet, options)
    if not names_events(sheet):
        # Beside `type` and `effective`, an amount or a term is an event's: only prices and ratings need no type.
        is_typed = {"type", "effective"} <= set(sheet.columns) and any("type" in row for _, row in sheet.preview())
        if is_untyped_table(sheet.columns) and (is_long_table(sheet.columns) or not is_typed):
            return read_untyped_table(sheet, options)
        if is_valued(sheet.columns):
            raise not_events(sheet.file)
        if not is_meant_as_events(sheet):
            raise FallenAngelError(f"Cannot tell the format of {sheet.file}. {what_is_missing(sheet)}")
    batch = read_event_table(sheet, options)
    warn_of_unused(options, batch)
    return issues_as_master(batch, options.snapshot) if options.snapshot else batch


def warn_of_unused(options: ReadOptions, batch: Batch) -> None:
    """For a format that states everything itself."""
    if options.currency or options.country or options.units not in (None, 1):
        batch.warnings.append(f"{batch.file}: the currency, country and units given do not apply to {batch.format}.")
