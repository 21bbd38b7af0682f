"""Reads holdings in any form: an N-PORT, a table with a known header, or bare identifiers."""

from collections import defaultdict
from contextlib import suppress

from ...batches.holdings import Holdings, Position, is_stated
from ...codes.identifiers import is_cusip, is_isin, repair_cusip
from ...errors import FallenAngelError
from ..cells.grids import Line
from ..cells.sheets import column_name, find_sheet, grids_of
from ..files.source import Source
from ..files.unpacking import is_binary, unpacked
from ..files.xml_source import is_xml
from ..options import ReadOptions
from .holdings_tables import has_identifiers, is_holdings, names_bonds, read_holdings_table
from .nport import is_nport, read_nport

#: One number of nine digits in ten passes for a CUSIP, so it takes several to show that a column holds codes.
_FEWEST_NUMBERS = 3


def read_holdings(source: Source, options: ReadOptions) -> Holdings:
    """Raises `FallenAngelError` if the file lists no bond: an empty list is far likelier a wrong file than a fund."""
    with unpacked(source, options) as content:
        head = content.head()
        if is_xml(head):
            holdings = read_nport(content) if is_nport(head) else None
        elif sheet := find_sheet(content, options, is_holdings) or find_sheet(content, options, names_bonds):
            holdings = read_holdings_table(sheet, options)
        else:
            holdings = _bare_list(content, options)
    if holdings is None or not holdings.positions:
        raise FallenAngelError(
            f"Found no bonds in {source.name}. Expected an SEC N-PORT as XML, a table with a column of ISINs or "
            "CUSIPs or one headed bond, one with the columns name, coupon and maturity, or a list with one bond on "
            "each line."
        )
    return holdings


def looks_like_holdings(source: Source, options: ReadOptions) -> bool:
    """Whether a file is an N-PORT, or a table that weighs its bonds."""
    with suppress(FallenAngelError), unpacked(source, options) as content:
        return is_nport(content.head()) or find_sheet(content, options, is_holdings) is not None
    return False


def _bare_list(source: Source, options: ReadOptions) -> Holdings | None:
    """With no header to go by: the column that is mostly valid codes, or else the only one."""
    grids = grids_of(source, options)
    tables = [[line for line in grid.lines(1, None) if line.fault or "".join(line.cells).strip()] for grid in grids]
    found = [(table, *best) for table, lines in enumerate(tables) if (best := _column_of_codes(lines))]
    is_workbook = is_binary(source) and len(grids) > 1
    if is_workbook and len(found) > 1:
        names = ", ".join(repr(grids[table].name) for table, _, _ in found)
        raise FallenAngelError(f"{source.name} has codes on the sheets {names}. Choose one with --sheet NAME.")
    if found:
        table, column, _ = max(found, key=lambda each: each[2])
        holdings = _listed(source, tables[table], column)
        holdings.assumptions += [f"Read the sheet {grids[table].name!r}."] if is_workbook else []
        return holdings
    if not is_workbook and all(len(line.cells) == 1 for lines in tables for line in lines):
        return _listed(source, next(filter(None, tables), []), 0)
    return None


def _column_of_codes(lines: list[Line]) -> tuple[int, int] | None:
    """The column with the most valid codes, and their number, among those whose codes are no accident."""
    columns: dict[int, set[str]] = defaultdict(set)
    for line in lines:
        for column, cell in enumerate(line.cells):
            if " " not in cell.strip() and any(map(str.isdigit, cell)):
                columns[column].add(cell.strip())
    counts = {column: sum(map(_is_code, cells)) for column, cells in columns.items() if _are_codes(cells)}
    return max(counts.items(), key=lambda pair: pair[1], default=None)


def _are_codes(cells: set[str]) -> bool:
    codes = {cell for cell in cells if _is_code(cell) or repair_cusip(cell)}
    if any(_is_code(code) and not code.isdigit() for code in codes):
        return 2 * len(codes) >= len(cells) or any(is_isin(code.upper()) for code in codes)
    return len(codes) >= _FEWEST_NUMBERS and 4 * len(codes) > 3 * len(cells)


def _listed(source: Source, lines: list[Line], column: int) -> Holdings:
    holdings = Holdings(source.name, assumptions=[*source.notes, f"Column {column + 1} is read as the list of bonds."])
    cells = {line.number: "".join(line.cells[column : column + 1]).strip() for line in lines}
    of_codes = 2 * sum(_is_code(cell) or bool(repair_cusip(cell)) for cell in cells.values()) >= len(cells)
    for line in lines:
        cell = cells[line.number]
        if line.fault or not cell.isprintable():
            raise FallenAngelError(f"{source.name}, line {line.number}: {line.fault or 'this is not text'}.")
        is_prose = of_codes and (" " in cell or not any(map(str.isdigit, cell)))
        if is_prose or not is_stated(cell) or has_identifiers([column_name(cell)]):
            holdings.skipped["a heading or a remark"] += 1
        else:
            holdings.positions.append(Position(line.number, (cell,), None, None))
    return holdings


def _is_code(cell: str) -> bool:
    code = cell.strip().upper()
    return is_isin(code) or is_cusip(code)
