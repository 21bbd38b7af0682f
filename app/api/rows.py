"""What every query answers with."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from typing import Any, TypeVar, overload

Row_co = TypeVar("Row_co", covariant=True)


class Rows(Sequence[Row_co]):
    """An immutable sequence of rows of one dataclass, with what a reader should know about them."""

    def __init__(
        self,
        row_type: type[Row_co],
        rows: Iterable[Row_co] | Callable[[], Iterator[Row_co]],
        *,
        position: int | None = None,
        warnings: Iterable[str] = (),
        notes: Iterable[str] = (),
        keys: Iterable[str] = (),
    ) -> None:
        """Rows too many to hold are given as a function, which reads them afresh for each loop.

        `keys` are those of the rows' first field, a mapping, if it is to be spread over a column for each.
        """
        self._keys = tuple(keys)
        self._row_type: Any = row_type
        self._rows = rows if callable(rows) else tuple(rows)
        self._position = position
        self._warnings = tuple(dict.fromkeys(warnings))
        self._notes = tuple(dict.fromkeys(notes))

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of a row's fields, in order, even if there is no row."""
        names = column_names(self._row_type)
        return (*self._keys, *names[1:]) if self._keys else names

    @property
    def position(self) -> int | None:
        """The last `seq` that the answer saw: as `known_at`, it gives the same answer for ever."""
        return self._position

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may make the answer wrong for its purpose, such as a missing price."""
        return self._warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """How to read the answer: that it is projected, simulated, or beyond the log."""
        return self._notes

    def to_pandas(self) -> Any:
        """The rows as a DataFrame, with amounts and prices as floats. It needs the extra `frames`."""
        from .frames import frame

        return frame(self._row_type, self.columns, self._held())

    def to_xlsx(self, file: str | os.PathLike[str]) -> None:
        """Writes an Excel workbook, whole or not at all. Its sheet `notes` has the warnings, notes and position."""
        from ..writers.files import content, save

        save(file, content(self, "xlsx"))

    def to_parquet(self, file: str | os.PathLike[str]) -> None:
        """Writes a Parquet file with exact decimals, whole or not at all. It needs the extra `frames`.

        The metadata's key `fallenangel` has the warnings, notes and position, which pandas reads into `attrs`.
        """
        from ..writers.files import content, save

        save(file, content(self, "parquet"))

    def _repr_html_(self) -> str:
        from ..writers.notebook import as_html

        return as_html(self, None if callable(self._rows) else len(self))

    def __iter__(self) -> Iterator[Row_co]:
        return self._rows() if callable(self._rows) else iter(self._rows)

    def __len__(self) -> int:
        return len(self._held())

    @overload
    def __getitem__(self, at: int) -> Row_co: ...

    @overload
    def __getitem__(self, at: slice) -> "Rows[Row_co]": ...

    def __getitem__(self, at: int | slice) -> "Row_co | Rows[Row_co]":
        if isinstance(at, slice):
            return self._with(self._held()[at])
        return self._held()[at]

    def __eq__(self, other: object) -> bool:
        """Two answers are equal if their rows are, whatever position they were given at."""
        if not isinstance(other, Rows):
            return NotImplemented
        return self.columns == other.columns and self._held() == other._held()

    def __repr__(self) -> str:
        count = "" if callable(self._rows) else f"{len(self):,} "
        at = "" if self.position is None else f" at position {self.position}"
        return f"<{count}{self._row_type.__name__} rows{at}>"

    def _with(self, rows: Iterable[Row_co]) -> "Rows[Row_co]":
        return Rows(
            self._row_type, rows, position=self.position, warnings=self.warnings, notes=self.notes, keys=self._keys
        )

    def _held(self) -> tuple[Row_co, ...]:
        if callable(self._rows):
            self._rows = tuple(self._rows())
        return self._rows


def column_names(row_type: Any) -> tuple[str, ...]:
    """Fields that are given by keyword come last, so that a row can gain one and move no column of its subclasses."""
    return tuple(field.name for field in sorted(fields(row_type), key=lambda field: field.kw_only is True))
