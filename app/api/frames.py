"""Rows as a pandas DataFrame."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, get_args, get_type_hints

from ...events.errors import FallenAngelError
from ...events.extras import how_to_install

# By the declared type and not the values, so that an empty or blank column has the dtype of a full one.
_DTYPES: dict[object, str] = {
    Decimal: "float64",
    float: "float64",
    int: "int64",
    bool: "bool",
    date: "datetime64[s]",
    datetime: "datetime64[us, UTC]",
}
_WITH_BLANKS = {"int64": "Int64", "bool": "boolean"}


def frame(row_type: type, columns: Sequence[str], rows: Sequence[object]) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise FallenAngelError(f"to_pandas needs pandas. {how_to_install('frames')}") from None
    types = get_type_hints(row_type)
    return pd.DataFrame(
        {name: pd.Series([getattr(row, name) for row in rows], dtype=_dtype(types.get(name))) for name in columns}
    )


def _dtype(declared: Any) -> str:
    choices = get_args(declared)
    if len(choices) == 2 and type(None) in choices:
        dtype = _DTYPES.get(choices[0], "object")
        return _WITH_BLANKS.get(dtype, dtype)
    return _DTYPES.get(declared, "object")
