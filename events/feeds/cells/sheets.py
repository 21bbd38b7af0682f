"""Any table file as a sheet: a header, found below any title, and rows of text cells with their line numbers.

    with unpacked(source, options) as content:
        sheet = find_sheet(content, options, lambda columns: "isin" in columns)
        spelling = sheet.spelling(collector.batch, options, dates=["date"], numbers={"bid": PRICE})
        for line, row in sheet.rows(collector):
            record = spelling.plain(row, line)

In a workbook or Parquet file a line is a row's number, a date is ISO text, and a number is a `Number`.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import compress, islice

from ...batches.batch import Batch
from ...errors import FallenAngelError
from ...extras import how_to_install
from ..collection.collector import Collector
from ..files import limits
from ..files.source import Source
from ..files.unpacking import PARQUET, is_binary
from ..options import ReadOptions
from .delimited import text_grids
from .footers import is_footer
from .grids import Bulk, Grid, Line
from .numbers import Measure
from .row_labels import labels_of, without_row_numbers
from .spelling import Spelling

#: A row's line, and its cells that are not blank, by column.
Row = tuple[int, dict[str, str]]

_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_BETWEEN_WORDS = re.compile(r"[\W_]+")
_OF_DATES = re.compile(r"date|maturity", re.IGNORECASE)
_MOST_FOOTER_ROWS = 100
_LONGEST_NAME = 200


def column_name(heading: str) -> str:
    """A heading in one spelling: "Bid Price", "bidPrice" and "BID-PRICE" are bid_price; "Coupon (%)" is coupon."""
    heading = heading[:_LONGEST_NAME].strip()
    return _BETWEEN_WORDS.sub("_", _HUMP.sub("_", heading.replace("&", ""))).strip("_").lower() or heading


@dataclass(frozen=True, slots=True)
class Sheet:
    """`columns` are the `headings` by `column_name`. `titles` are the rows above them that are not blank."""

    file: str
    grid: Grid
    header_line: int
    first_line: int
    headings: list[str]
    columns: list[str]
    titles: list[list[str]]
    notes: list[str]

    def renamed(self, names: Mapping[str, str]) -> "Sheet":
        """The same sheet, with some columns under other names."""
        return replace(self, columns=[names.get(column, column) for column in self.columns])

    def spelling(
        self, batch: Batch, options: ReadOptions, dates: Collection[str], numbers: Mapping[str, Measure]
    ) -> Spelling:
        """The reader of these columns' dates and numbers. It notes what it assumes in the batch."""
        pairs = zip(self.columns, self.headings, strict=False)
        unread = {column for column, heading in pairs if column not in dates and _OF_DATES.search(heading)}
        return Spelling(self.preview, batch, options, dates, numbers, self.grid.separator, self.grid.epoch, unread)

    def preview(self) -> Iterator[Row]:
        """The rows, for a look ahead that reports nothing."""
        return self._rows(Collector(self.file, ""), None)

    def rows(self, collector: Collector, bulk: Bulk = lambda chunk, line: False) -> Iterator[Row]:
        """The rows of data. One that does not fit the columns is a fault; a footer is noted."""
        collector.batch.columns = [heading for heading in self.headings if heading]
        collector.batch.assume(*self.notes)
        repeated = [name for name, count in Counter(self.columns).items() if name and count > 1]
        for name in repeated:
            expected = f"column {name[:80]!r} is given twice: expected each column once; no row was read"
            collector.refuse(self.header_line, expected, ",".join(self.headings))
        return iter(()) if repeated else self._rows(collector, bulk)

    def _rows(self, collector: Collector, bulk: Bulk | None) -> Iterator[Row]:
        columns, width = self.columns, len(self.columns)
        held: list[Line] = []
        above: Line | None = None
        openings: set[str] = set()
        for line in self.grid.lines(self.first_line, bulk):
            cells = line.cells
            row = {
                name: value
                for name, cell in compress(zip(columns, cells, strict=False), cells)
                if (value := cell.strip() if type(cell) is str else cell)
            }
            if not (row or line.fault or "".join(cells).strip()):
                continue
            # Most rows fill the first column as an earlier one did, and need no closer look.
            if not (cells and cells[0] in openings and len(cells) == width):
                if self._is_header(cells):
                    collector.batch.skipped["the header, repeated"] += 1
                    continue
                if len(held) < _MOST_FOOTER_ROWS and is_footer(line, width, above):
                    held.append(line)
                    continue
                openings.update(filter(None, cells[:1]))
            if held:
                yield from self._released(held, collector)
            above = line
            if (len(cells) == width and not line.fault and "" not in row) or self._fits(line, collector):
                yield line.number, row
        if held:
            start = " ".join(held[0].cells).strip()[:60]
            collector.batch.assumptions.append(f"From line {held[0].number} on is a footer, not data: {start!r}.")

    def _is_header(self, cells: list[str]) -> bool:
        return len(cells) == len(self.headings) and all(
            cell.strip("\ufeff ") == heading for cell, heading in zip(cells, self.headings, strict=True)
        )

    def _released(self, held: list[Line], collector: Collector) -> Iterator[Row]:
        """Rows that read as a footer until more data followed."""
        for line in held:
            if self._fits(line, collector):
                cells = zip(self.columns, map(_trimmed, line.cells), strict=False)
                yield line.number, {name: cell for name, cell in cells if cell}
        held.clear()

    def _fits(self, line: Line, collector: Collector) -> bool:
        """Whether a row has a cell for each column. If not, it is refused."""
        cells, width = line.cells, len(self.columns)
        nameless = [cell for name, cell in zip(self.columns, cells, strict=False) if not name and cell.strip()]
        if line.fault:
            expected = line.fault
        elif len(cells) > width or any(self.columns[len(cells) :]):
            expected = f"the row has {len(cells)} cells: expected {width}, as in the header"
        elif nameless:
            expected = f"{nameless[0][:80]!r} is in a column with no name: expected a name in the header"
        else:
            return True
        collector.refuse(line.number, expected, line.text or ",".join(cells))
        return False


def _trimmed(cell: str) -> str:
    return cell.strip() if type(cell) is str else cell


def find_sheet(source: Source, options: ReadOptions, recognises: Callable[[list[str]], bool]) -> Sheet | None:
    """The table whose columns are recognised, in a source that is `unpacked`. Two such sheets are refused."""
    grids = grids_of(source, options)
    found = [sheet for grid in grids if (sheet := _sheet(source, grid, recognises))]
    if not found:
        return None
    if found[0].grid.separator:
        return min(found, key=lambda sheet: (sheet.header_line, -len(sheet.columns)))
    if len(found) > 1:
        names = ", ".join(repr(sheet.grid.name) for sheet in found)
        raise FallenAngelError(f"{source.name} has tables on the sheets {names}. Choose one with --sheet NAME.")
    [sheet] = found
    if others := [repr(grid.name) for grid in grids if grid.name != sheet.grid.name]:
        sheet.notes.append(f"Read the sheet {sheet.grid.name!r}; no known table is on {', '.join(others)}.")
    return sheet


def grids_of(source: Source, options: ReadOptions) -> list[Grid]:
    if not is_binary(source):
        return text_grids(source, options)
    if source.head(4) == PARQUET:
        try:
            from .parquet import parquet_grid
        except ImportError:
            needs = f"needs pyarrow. {how_to_install('frames')}"
            raise FallenAngelError(f"{source.name} is a Parquet file, which {needs}") from None
        return [parquet_grid(source)]
    from .workbooks import workbook_grids

    return workbook_grids(source, options)


def _sheet(source: Source, grid: Grid, recognises: Callable[[list[str]], bool]) -> Sheet | None:
    """The header is the first row that is recognised, unless that is a short title over a far wider one."""
    lines = (line for line in grid.lines(1, None) if line.fault or "".join(line.cells).strip())
    top = list(islice(lines, limits.MOST_TITLE_ROWS + 1))
    labelled = (_labelled(line, top) for line in top)
    known = [line for line in labelled if _is_known(line, source.name, recognises)]
    if not known:
        return None
    header = next(line for line in known if 2 * _filled(line) > max(map(_filled, known)))
    titles = [line.cells for line in top if line.number < header.number]
    notes = [*source.notes, *grid.notes]
    if titles:
        notes.append(f"The header is on line {header.number}; what is above it is a title, not data.")
    as_written = next(line for line in top if line.number == header.number)
    if len(header.cells) < len(as_written.cells):
        grid = without_row_numbers(grid)
        notes.append("The first column has no heading and numbers the rows, so it was not read.")
    elif header != as_written:
        notes.append(f"The first column has no heading, and was read as {header.cells[0]!r} by what it holds.")
    headings = [cell.strip("\ufeff").strip() for cell in header.cells]
    below = header.number + max(1, len(re.findall(r"\r\n?|\n", header.text.rstrip("\r\n") + "\n")))
    return Sheet(source.name, grid, header.number, below, headings, list(map(column_name, headings)), titles, notes)


def _labelled(line: Line, top: list[Line]) -> Line:
    """A row as a header: less a first column that numbers the rows, or with a name for one of dates or bonds."""
    labels = labels_of(line, top)
    if labels == "row numbers":
        return line._replace(cells=line.cells[1:])
    # Only the top row is named: any lower one with a blank first cell may be data.
    if labels and line is top[0] and labels not in map(column_name, line.cells):
        return line._replace(cells=[labels, *line.cells[1:]])
    return line


def _is_known(line: Line, file: str, recognises: Callable[[list[str]], bool]) -> bool:
    limits.check_limit(file, len(line.cells), limits.MOST_COLUMNS, "columns")
    return not line.fault and _filled(line) > 1 and recognises(list(map(column_name, line.cells)))


def _filled(line: Line) -> int:
    return sum(bool(cell.strip()) for cell in line.cells)
