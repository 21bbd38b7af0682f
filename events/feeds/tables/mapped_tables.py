"""Reads a table through a user's mapping, by presenting it to the usual layouts as if it were in our own words."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from ...batches.batch import Batch
from ...errors import FallenAngelError, did_you_mean
from ...models.fields import read_decimal
from ..cells.grids import Bulk, Line, cell_text
from ..cells.numbers import EXACT
from ..cells.sheets import Sheet, column_name, find_sheet
from ..collection.collector import Collector
from ..columns import headings as h
from ..files.source import Source
from ..masters.master_columns import master_fields
from ..options import ReadOptions
from ..series import long_tables
from .event_tables import EVENT_FIELDS
from .mapping import MEASURES, TableMapping

_MONTH = re.compile(r"(\d{4})-(0[1-9]|1[0-2])(?:-\d\d)?")


def read_mapped(
    source: Source,
    options: ReadOptions,
    mapping: TableMapping,
    recognises: Callable[[list[str]], bool],
    read: Callable[[Sheet, ReadOptions], Batch],
) -> Batch:
    """`recognises` and `read` stand for all the layouts."""
    return read_mapped_sheet(_find(source, options, mapping, recognises), options, mapping, recognises, read)


def read_mapped_sheet(
    sheet: Sheet,
    options: ReadOptions,
    mapping: TableMapping,
    recognises: Callable[[list[str]], bool],
    read: Callable[[Sheet, ReadOptions], Batch],
) -> Batch:
    """As `read_mapped`, for a sheet that has the mapping's columns."""
    outer = Collector(sheet.file, "")
    if layout := mapping.layout:
        options = replace(options, date_order=options.date_order or layout.date_order)
        outer.batch.assume(*layout.assumptions)
    if day := mapping.release_day:
        outer.batch.assume(f"Each month's figure was taken as released on day {day} of the next month.")
    mapped = _Mapped(sheet, mapping, options, outer).sheet()
    if not recognises(mapped.columns):
        raise FallenAngelError(
            f"With the mapping {mapping.path}, {sheet.file} has the columns {', '.join(mapped.columns)[:500]}. "
            "Expected type and effective; or effective and bond, with bid or rating; or a security master's."
        )
    batch = read(mapped, replace(options, units=1) if "amount" in mapping.units else options)
    batch.faults = sorted([*outer.batch.faults, *batch.faults], key=lambda fault: fault.line)
    batch.skipped.update(outer.batch.skipped)
    batch.warnings += outer.batch.warnings
    batch.assumptions = list(dict.fromkeys([*outer.batch.assumptions, *batch.assumptions]))
    batch.format = layout.name if layout else batch.format
    return batch


def _find(
    source: Source, options: ReadOptions, mapping: TableMapping, recognises: Callable[[list[str]], bool]
) -> Sheet:
    wanted = {column_name(heading): heading for heading in mapping.headings}
    ignored = set(map(column_name, mapping.ignore))

    def fits(columns: list[str]) -> bool:
        if wanted:
            return wanted.keys() <= set(columns)
        return recognises([*(column for column in columns if column not in ignored), *mapping.constants])

    if sheet := find_sheet(source, options, fits):
        return sheet
    nearest = find_sheet(source, options, lambda columns: not wanted.keys().isdisjoint(columns))
    if nearest is None:
        sought = f"the columns {', '.join(map(repr, wanted.values()))}" if wanted else "a known table"
        raise FallenAngelError(f"With the mapping {mapping.path}, no row of {source.name} is the header of {sought}.")
    missing = next(heading for column, heading in wanted.items() if column not in nearest.columns)
    raise FallenAngelError(
        f"The mapping {mapping.path} names the column {missing!r}, which {source.name} does not have on line "
        f"{nearest.header_line}.{did_you_mean(missing, nearest.headings)}"
    )


class _Mapped:
    def __init__(self, sheet: Sheet, mapping: TableMapping, options: ReadOptions, outer: Collector) -> None:
        self._mapping, self._outer = mapping, outer
        # By place, since a file may repeat a heading that the mapping has no use for.
        self._sheet = replace(sheet, columns=[column and f"{n}:{column}" for n, column in enumerate(sheet.columns)])
        self._places = {field: self._place_of(heading, sheet) for field, heading in mapping.columns.items()}
        self._filtered = {name: self._place_of(name, sheet) for each in mapping.filters for name in each.patterns}
        if mapping.release_day:
            self._places["effective"] = self._places["month"]
        self._headings = {field: field for field in self._places}
        if mapping.layout is None:
            self._pass_others(sheet)
        self._words = {self._column_of(field, "values"): words for field, words in mapping.values.items()}
        self._factors = {self._column_of(field, "units"): factor for field, factor in mapping.units.items()}
        measures = {self._places[self._column_of(field, "units")]: MEASURES[field] for field in mapping.units}
        self._spelling = self._sheet.spelling(outer.batch, options, (), measures)

    def sheet(self) -> Sheet:
        constants = list(self._mapping.constants)
        return replace(
            self._sheet,
            grid=self._sheet.grid._replace(lines=self._lines),
            headings=[*self._headings.values(), *constants],
            columns=[*self._places, *constants],
        )

    def _place_of(self, heading: str, sheet: Sheet) -> str:
        places = [n for n, column in enumerate(sheet.columns) if column == column_name(heading)]
        places = [n for n in places if sheet.headings[n] == heading] or places
        if len(places) > 1:
            raise FallenAngelError(f"{sheet.file} has the column {heading!r} twice: expected it once.")
        return self._sheet.columns[places[0]]

    def _pass_others(self, sheet: Sheet) -> None:
        """A column that the mapping does not name keeps its usual meaning, unless the mapping gave that to another."""
        mapping, unread = self._mapping, []
        ignored, named = set(map(column_name, mapping.ignore)), {*self._places.values(), *self._filtered.values()}
        are_events = "type" in mapping.columns or "type" in mapping.constants
        for place, column, heading in zip(self._sheet.columns, sheet.columns, sheet.headings, strict=True):
            if not column or column in ignored or place in named:
                continue
            if column in self._places or column in mapping.constants or (are_events and column not in EVENT_FIELDS):
                unread.append(heading)
            else:
                self._places[column], self._headings[column] = place, heading
        h.report_unread(unread, self._outer.batch)

    def _column_of(self, field: str, section: str) -> str:
        usual = h.find_with_bond(self._places, long_tables.FIELDS) | master_fields(self._places)
        if column := field if field in self._places else usual.get(field):
            return column
        raise FallenAngelError(
            f"The mapping {self._mapping.path} has {section} for {field}, but {self._sheet.file} has no such column. "
            "Name it under [columns]."
        )

    def _lines(self, first: int, bulk: Bulk | None) -> Iterator[Line]:
        """Only a look ahead comes with no `bulk`, and it reports nothing."""
        skipped = Counter[str]() if bulk is None else self._outer.batch.skipped
        seen: set[tuple[str, ...]] = set()
        for line, row in self._sheet.preview() if bulk is None else self._sheet.rows(self._outer):
            if reason := self._left_out(row):
                skipped[reason] += 1
                continue
            cells = tuple(self._cell(column, row.get(place, ""), line) for column, place in self._places.items())
            if cells in seen:
                skipped["rows that repeat an earlier one"] += 1
            elif any(cells):
                if self._mapping.skip_repeats:
                    seen.add(cells)
                yield Line(line, [*cells, *self._mapping.constants.values()])

    def _left_out(self, row: Mapping[str, str]) -> str | None:
        def cell(heading: str) -> str:
            return row.get(self._filtered[heading], "")

        return next((each.skipped for each in self._mapping.filters if not each.keeps(cell)), None)

    def _cell(self, column: str, cell: str, line: int) -> str:
        if column in self._words:
            cell = self._words[column].get(cell.casefold(), cell)
        if (
            (day := self._mapping.release_day)
            and column in ("month", "effective")
            and (found := _MONTH.fullmatch(cell))
        ):
            year, month = map(int, found.groups())
            return cell[:7] if column == "month" else f"{year + month // 12:04}-{month % 12 + 1:02}-{day:02}"
        if not cell or column not in self._factors:
            return cell
        plain = self._spelling.number(self._places[column], cell, line)
        try:
            number = read_decimal(plain)
        except ValueError:
            return plain
        has_own_unit = cell.rstrip(". $€£¥)")[-1:].isalpha() or cell.endswith("%")
        return cell_text(number if has_own_unit else EXACT.multiply(number, self._factors[column]))
