"""A fund's or provider's list of bonds. It states no event, and is only ever set against a profile."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

_NOT_STATED = frozenset({"", "-", "--", "N/A", "NA", "#N/A", "NONE", "NULL"})


class Position(NamedTuple):
    """One line of a list. `codes` are its identifiers as written, the surest first; `weight` is a fraction.

    A line with no code has the terms that it gives. `maturities` has two days if its date reads both ways.
    """

    line: int
    codes: tuple[str, ...]
    name: str | None
    weight: Decimal | None
    coupon: Decimal | None = None
    maturities: tuple[date, ...] = ()
    currency: str | None = None


@dataclass(slots=True)
class Holdings:
    """One file's bonds. `day` is the date that it gives itself, and `skipped` counts its other lines, by reason."""

    file: str
    positions: list[Position] = field(default_factory=list)
    day: date | None = None
    skipped: Counter[str] = field(default_factory=Counter)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def is_stated(text: str) -> bool:
    """Lists fill a gap with a dash, N/A or a row of zeros."""
    return text.upper() not in _NOT_STATED and not (len(text) > 1 and not text.strip("0"))
