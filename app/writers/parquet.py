"""Rows as a Parquet file. A column takes its declared type, so that an empty or blank one is typed as a full one."""

import io
import json
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from importlib import import_module
from math import isfinite
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from ...events.errors import FallenAngelError
from ...events.extras import how_to_install
from ..api.rows import Rows
from ..formats import plain

PARQUET_TYPE = "application/vnd.apache.parquet"

#: Decimals get this many places unless one needs more, so that the files of different days share a schema.
_PLACES = 18
_DIGITS_128, _DIGITS_256 = 38, 76


def arrow() -> Any:
    """The module pyarrow, with its part for Parquet."""
    try:
        import_module("pyarrow.parquet")
    except ImportError:
        raise FallenAngelError(f"Parquet needs pyarrow. {how_to_install('frames')}") from None
    return import_module("pyarrow")


def as_parquet(rows: Rows[Any]) -> bytes:
    """The metadata's key `fallenangel` holds the position, warnings and notes as JSON."""
    pa, held, declared = arrow(), list(rows), get_type_hints(rows._row_type)
    columns = {name: _array(name, declared.get(name), [getattr(row, name) for row in held]) for name in rows.columns}
    about = json.dumps({"position": rows.position, "warnings": rows.warnings, "notes": rows.notes})
    file = io.BytesIO()
    # pandas reads the second key into a frame's `attrs`.
    pa.parquet.write_table(pa.table(columns, metadata={"fallenangel": about, "PANDAS_ATTRS": about}), file)
    return file.getvalue()


def _array(column: str, declared: Any, values: Sequence[Any]) -> Any:
    """Values of mixed kinds, and mappings, are written as the text that JSON or CSV has for them."""
    pa = arrow()
    choices = get_args(declared) if get_origin(declared) in (Union, UnionType) else (declared,)
    simple = {bool: pa.bool_(), int: pa.int64(), date: pa.date32(), datetime: pa.timestamp("us", "UTC")}
    kinds = {get_origin(choice) or choice for choice in choices} & {*simple, str, float, Decimal, tuple}
    kinds |= {float if isinstance(value, float) else type(value) for value in values} - {NoneType}
    if len(kinds) == 1 and kinds <= simple.keys():
        return pa.array(values, simple[kinds.pop()])
    if kinds in ({Decimal}, {Decimal, int}):
        return _decimals(column, [None if value is None else Decimal(value) for value in values])
    if kinds and kinds <= {float, int, Decimal}:
        return pa.array([float(x) if x is not None and isfinite(x) else None for x in values], pa.float64())
    if kinds == {tuple}:
        of = next((get_args(choice)[0] for choice in choices if get_origin(choice) is tuple), None)
        item_type = _array(column, of, [item for value in values for item in value or ()]).type
        written = _text if item_type == pa.string() else lambda item: item
        return pa.array([None if value is None else list(map(written, value)) for value in values], pa.list_(item_type))
    return pa.array(list(map(_text, values)), pa.string())


def _decimals(column: str, numbers: Sequence[Decimal | None]) -> Any:
    pa = arrow()
    parts = [f"{number:f}".lstrip("-0").partition(".") for number in numbers if number is not None]
    places = max([_PLACES, *(len(fraction) for _, _, fraction in parts)])
    digits = places + max((len(whole) for whole, _, _ in parts), default=0)
    if digits > _DIGITS_256:
        raise FallenAngelError(f"{column} needs {digits} digits, and Parquet holds {_DIGITS_256}. Ask for CSV or JSON.")
    kind = pa.decimal128(_DIGITS_128, places) if digits <= _DIGITS_128 else pa.decimal256(_DIGITS_256, places)
    return pa.array(numbers, kind)


def _text(value: object) -> str | None:
    """Bytes of a file's name that are not text are spelt out."""
    return None if value is None else plain(value).encode(errors="backslashreplace").decode()
