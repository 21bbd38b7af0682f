"""Looks through an xlsx file before calamine loads it.

Calamine holds a sheet as one rectangle, so a single far cell can take all memory. It also gives a percentage as its
fraction, an error such as #DIV/0! as a blank, and a code formatted as 000000000 without its leading zeros.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from xml.parsers import expat
from zipfile import ZipFile

from ...errors import FallenAngelError
from ..files import limits
from ..files.source import Source
from .merges import Merge

_Attributes = dict[str, str]

_BUILT_IN_PERCENTS = {"9": "0%", "10": "0.00%"}
_RANGE = re.compile(r"([A-Z]+)([1-9]\d*):([A-Z]+)([1-9]\d*)", re.ASCII)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_BOOK, _STYLES, _STRINGS = "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"


@dataclass(slots=True)
class SheetSurvey:
    """The size of a sheet, and the cells (row and column, from 0) that calamine would misreport."""

    height: int = 0
    width: int = 0
    percents: list[tuple[int, int]] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    #: The digits that a cell is padded to with zeros.
    padded: dict[tuple[int, int], int] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    counts_from_1904: bool = False


def is_percent(number_format: str) -> bool:
    """Whether a format shows a number times 100. A % in quotes is only printed."""
    return "%" in _LITERAL.sub("", number_format)


def padded_digits(number_format: str) -> int:
    """How many digits a format of nothing but zeros shows. 0 for any other."""
    return len(number_format) if re.fullmatch("0{2,20}", number_format) else 0


def survey(source: Source) -> dict[str, SheetSurvey]:
    """Each worksheet, by name. A workbook that is over a limit is refused."""
    with ZipFile(source.stream) as archive:
        most = limits.most_unpacked(source.size, limits.LARGEST_DOCUMENT)
        size = sum(member.file_size for member in archive.infolist())
        limits.check_limit(source.name, size, most, "bytes when unpacked")
        if _BOOK not in archive.namelist():
            raise FallenAngelError(f"Cannot read {source.name}: it is not an xlsx workbook. Save it as xlsx or CSV.")
        book = _Book(source.name, archive)
        return {name: book.sheet(part) for name, part in book.parts().items()}


class _Book:
    def __init__(self, name: str, archive: ZipFile) -> None:
        self._name, self._archive = name, archive
        self._members = {member.lower().replace("\\", "/"): member for member in archive.namelist()}
        formats = self._find_formats()
        self._percent_styles = {style for style, format in formats.items() if is_percent(format)}
        self._padded_styles = {style: digits for style, format in formats.items() if (digits := padded_digits(format))}
        settings = (attributes for tag, attributes in self._elements(_BOOK) if tag == "workbookPr")
        self._counts_from_1904 = any(each.get("date1904") in ("1", "true") for each in settings)
        self._string_lengths = self._measure_strings()
        self._area = self._text = 0

    def parts(self) -> dict[str, str]:
        """The file that holds each worksheet."""
        links = self._elements("xl/_rels/workbook.xml.rels")
        targets = {a["Id"]: a["Target"] for _, a in links if a.get("Type", "").endswith("/worksheet")}
        parts = {}
        for tag, attributes in self._elements(_BOOK):
            link = next((value for key, value in attributes.items() if key.endswith(":id")), None)
            if tag == "sheet" and link in targets:
                parts[attributes["name"]] = "xl/" + targets[link].lstrip("/").removeprefix("xl/")
        return parts

    def sheet(self, part: str) -> SheetSurvey:
        found, cell, inside = SheetSurvey(counts_from_1904=self._counts_from_1904), dict[str, str](), ""
        row = column = 0

        def start(tag: str, attributes: _Attributes) -> None:
            nonlocal row, column, cell, inside
            inside = tag
            if tag == "row":
                row, column = int(attributes.get("r", row + 1)), 0
            elif tag == "c":
                cell, column = attributes, column + 1
                if letters := attributes.get("r", "").rstrip("0123456789"):
                    row, column = int(attributes["r"][len(letters) :]), _column_number(letters)
            elif tag == "mergeCell" and (corners := _RANGE.fullmatch(attributes.get("ref", ""))):
                left, top, right, bottom = corners.groups()
                across = range(_column_number(left) - 1, _column_number(right))
                found.merges.append(Merge(range(int(top) - 1, int(bottom)), across))
            elif tag in ("v", "is") and (row > found.height or column > found.width):
                found.height, found.width = max(row, found.height), max(column, found.width)
                area = self._area + found.height * found.width
                limits.check_limit(self._name, area, limits.MOST_CELLS, "cells, counting the blank ones between")

        def text(value: str) -> None:
            if inside == "v" and not value.isspace():
                self._note_value(found, cell, (row - 1, column - 1), value)

        self._parse(self._members[part.lower()], start, text)
        self._area += found.height * found.width
        return found

    def _note_value(self, found: SheetSurvey, cell: _Attributes, place: tuple[int, int], value: str) -> None:
        kind = cell.get("t", "n")
        if kind == "s":
            self._text += self._string_lengths[int(value)]
            limits.check_limit(self._name, self._text, limits.LARGEST_DOCUMENT, "characters in a workbook")
        elif kind == "e":
            found.errors[place] = value
        elif kind == "n" and cell.get("s", "0") in self._percent_styles:
            found.percents.append(place)
        elif kind == "n" and (digits := self._padded_styles.get(cell.get("s", "0"))):
            found.padded[place] = digits

    def _find_formats(self) -> dict[str, str]:
        """The number format of each style, where it is a percentage or the workbook's own."""
        formats, styles, section = dict(_BUILT_IN_PERCENTS), [], ""
        for tag, attributes in self._elements(_STYLES):
            if tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                formats[attributes["numFmtId"]] = attributes["formatCode"]
            elif (section, tag) == ("cellXfs", "xf"):
                styles.append(attributes.get("numFmtId", ""))
        return {str(place): formats[format] for place, format in enumerate(styles) if format in formats}

    def _measure_strings(self) -> list[int]:
        """A string is stored once, but loaded again for every cell that has it."""
        lengths: list[int] = []

        def start(tag: str, attributes: _Attributes) -> None:
            if tag == "si":
                lengths.append(0)
            elif tag == "sst":
                limits.check_limit(self._name, int(attributes.get("uniqueCount", 0)), limits.MOST_CELLS, "strings")

        def text(value: str) -> None:
            if lengths:
                lengths[-1] += len(value)

        self._parse(_STRINGS, start, text)
        return lengths

    def _elements(self, part: str) -> list[tuple[str, _Attributes]]:
        elements: list[tuple[str, _Attributes]] = []
        self._parse(part, lambda tag, attributes: elements.append((tag, attributes)), None)
        return elements

    def _parse(self, part: str, start: Callable[[str, _Attributes], None], text: Callable[[str], None] | None) -> None:
        if (member := self._members.get(part.lower())) is None:
            return
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
        parser.CharacterDataHandler = text
        parser.StartDoctypeDeclHandler = self._refuse_entities
        with self._archive.open(member) as stream:
            while block := stream.read(limits.LONGEST_LINE):
                parser.Parse(block)
        parser.Parse(b"", True)

    def _refuse_entities(self, *declared: object) -> None:
        raise FallenAngelError(f"Cannot read {self._name}: it declares a DOCTYPE or XML entities, which are refused.")


@cache
def _column_number(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(f"no such column as {letters[:10]}")
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper())))
