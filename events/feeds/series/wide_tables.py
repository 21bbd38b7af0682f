"""Prices or ratings as a grid: a row for each day and a column for each bond, or the other way about."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice

from ...batches.batch import Batch
from ...codes.ratings import read_symbol
from ...errors import FallenAngelError
from ..cells.dates import date_readings
from ..cells.numbers import PRICE
from ..cells.sheets import Sheet
from ..cells.spelling import Spelling
from ..columns import headings as h
from ..columns.row_values import is_no_value
from ..options import ReadOptions
from .long_tables import DATE, FIELDS, SUBJECTS, Record, Statements, require, with_assumed_bonds

#: A mapping's constant `across` says whether the columns of a rating grid are bonds or tickers.
_BESIDE_DAYS = {"effective": DATE, "agency": SUBJECTS["agency"], "debt_type": "", "across": "", "source": ""}
_BESIDE_BONDS = {**SUBJECTS, "source": ""}
_SIDE = re.compile(r"(?P<bond>.+?)[ _.:(-]+(?P<side>bid|ask)\)?", re.IGNORECASE)
_CELLS_SAMPLED = 200


def is_wide_table(columns: Collection[str]) -> bool:
    return _has_date_columns(columns) or _has_bond_columns(columns)


def _has_date_columns(columns: Collection[str]) -> bool:
    found = h.find_with_bond(columns, _BESIDE_BONDS)
    return (h.names_a_bond(found) or "ticker" in found) and any(map(_is_date, columns))


def _has_bond_columns(columns: Collection[str]) -> bool:
    """The date comes first, and nothing after it is the name of a field."""
    found = h.find_fields(columns, _BESIDE_DAYS)
    named = [column for column in columns if column]
    others = [column for column in named if column not in found.values()]
    if not others or found.get("effective") not in named[:2] or any(map(_is_date, others)):
        return False
    return not h.find_with_bond(others, {**FIELDS, "type": "event event_type"}) and not any(map(h.agency_of, others))


def _is_date(column: str) -> bool:
    readings = date_readings(re.sub(r"[_t]00_00(_00)?$", "", column).replace("_", "-"))
    return any(day and 1950 < day.year < 2100 for day in readings[:2])


def read_wide_table(sheet: Sheet, options: ReadOptions) -> Batch:
    given = sheet
    by_date = _has_date_columns(sheet.columns)
    found = h.find_with_bond(sheet.columns, _BESIDE_BONDS) if by_date else h.find_fields(sheet.columns, _BESIDE_DAYS)
    sheet, grid, unread = _with_grid(sheet, found, by_date)
    value = "rating" if _holds_ratings(sheet, grid) else "bid"
    if value == "rating":
        require(given, found, "agency", 'agency = "sp"')
    statements = Statements(sheet.file, "wide price table" if value == "bid" else "wide rating table")
    batch = statements.collector.batch
    h.report_unread(unread, batch)
    h.warn_of_near_misses(unread, _BESIDE_BONDS, found, batch)
    spelling = sheet.spelling(batch, options, ["effective"], dict.fromkeys(grid, PRICE) if value == "bid" else {})
    across = _days(sheet, grid, batch, options) if by_date else _subjects(sheet, grid, value, batch)
    for line, row in sheet.rows(statements.collector):
        for record in _records(spelling.plain(row, line), across, value):
            statements.add(record, line, {*found, "effective", "bond", "ticker", value})
    is_said = "across" in found or (by_date and not h.may_be_no_bond(found))
    return statements.finish() if value == "rating" or is_said else with_assumed_bonds(statements.finish(), options)


def _with_grid(sheet: Sheet, found: dict[str, str], by_date: bool) -> tuple[Sheet, dict[str, str], list[str]]:
    """The sheet renamed, the heading of each column of its grid, and the headings that are not read.

    A grid's column goes by its heading as written, since two bonds may differ only in punctuation.
    """
    fields = {column: field for field, column in found.items()}
    columns, grid, unread = [], {}, []
    for column, heading in zip(sheet.columns, sheet.headings, strict=True):
        if not column or column in fields:
            columns.append(fields.get(column, ""))
            continue
        columns.append(f"column {heading}")
        if by_date and not _is_date(column):
            unread.append(heading)
        else:
            grid[columns[-1]] = heading
    return replace(sheet, columns=columns), grid, unread


def _holds_ratings(sheet: Sheet, grid: Collection[str]) -> bool:
    cells = (cell for _, row in sheet.preview() for name, cell in row.items() if name in grid)
    sample = list(islice((cell for cell in cells if not is_no_value(cell)), _CELLS_SAMPLED))
    return 2 * sum(map(_is_rating, sample)) > len(sample)


def _is_rating(cell: str) -> bool:
    try:
        return bool(read_symbol(cell))
    except ValueError:
        return False


def _days(sheet: Sheet, grid: dict[str, str], batch: Batch, options: ReadOptions) -> dict[str, Record]:
    line = sheet.header_line
    days = [(line, {"header": day}) for day in grid.values()]
    spelling = Spelling(lambda: days, batch, options, ["header"], {}, epoch=sheet.grid.epoch)
    return {column: {"effective": spelling.day("header", heading, line)} for column, heading in grid.items()}


def _subjects(sheet: Sheet, grid: dict[str, str], value: str, batch: Batch) -> dict[str, Record]:
    if value == "bid":
        batch.assumptions.append("Each column is taken as a bond's bids, or its asks if the heading ends in ask.")
        sides = {column: _SIDE.fullmatch(heading) for column, heading in grid.items()}
        return {column: side.groupdict() if side else {"bond": grid[column]} for column, side in sides.items()}
    guess = "bond" if any(re.search(r"\d", heading) for heading in grid.values()) else "ticker"
    subject = next((row.get("across", guess) for _, row in sheet.preview()), guess)
    if subject not in ("bond", "ticker"):
        raise FallenAngelError(f"{sheet.file}: across is {subject[:80]!r}: expected bond or ticker.")
    batch.assumptions.append(
        f"Each column is taken as a {subject}'s ratings. The constant `across` in --map sets this."
    )
    return {column: {subject: heading} for column, heading in grid.items()}


def _records(row: Record, across: dict[str, Record], value: str) -> Iterator[Record]:
    """A row of a long table for each filled cell. A bond's bid and ask make one."""
    beside = {field: cell for field, cell in row.items() if not field.startswith("column ")}
    records: dict[tuple[str, ...], Record] = {}
    for column, cell in row.items():
        if column in across and not is_no_value(cell):
            place = dict(across[column])
            field = place.pop("side", value).lower()
            records.setdefault(tuple(place.values()), beside | place)[field] = cell
    yield from records.values()
