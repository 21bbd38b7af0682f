"""Reads the values in a row whose columns are named for their fields."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from ...codes.identifiers import read_cusip, read_isin

_T = TypeVar("_T")

_NO_VALUE = re.compile(r"#?n[/.]?a\.?( .*)?|null|nan|[-\u2013\u2014.]{1,3}", re.IGNORECASE)


def is_no_value(cell: str) -> bool:
    """Whether a cell is a vendor's way of leaving it blank, such as #N/A or NULL."""
    return _NO_VALUE.fullmatch(cell) is not None


class CellError(ValueError):
    """A cell that cannot be read. The message is what was expected."""

    def __init__(self, field: str, expected: str) -> None:
        super().__init__(expected)
        self.field = field


def bond_in(row: Mapping[str, str]) -> str | None:
    """The bond that a row names: by `bond`, else by its ISIN, else by its CUSIP."""
    for field, read in (("bond", str), ("isin", read_isin), ("cusip", read_cusip)):
        if field in row and not is_no_value(row[field]):
            return read_cell(row, field, read)
    return None


def read_cell(row: Mapping[str, str], field: str, read: Callable[[str], _T]) -> _T | None:
    """A cell's value, or None if it is blank. A reader's refusal becomes a `CellError`."""
    try:
        return read(row[field]) if field in row else None
    except ValueError as error:
        raise CellError(field, str(error)) from None
