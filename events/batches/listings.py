"""What a security master says: how bonds stood on a day. It becomes events only when compared with a log."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any


@dataclass(frozen=True, slots=True)
class Listing:
    """One bond's row. None, or a term left out, states nothing.

    `features` are those that the row shows in passing, as a maturity type shows a perpetual: the bond may have others.
    """

    line: int
    bond: str
    ticker: str | None = None
    amount: Decimal | None = None
    issued: date | None = None
    terms: Mapping[str, Any] = field(default_factory=dict)
    features: frozenset[str] = frozenset()
    active: bool = True
    #: For a row with no ticker: the one to issue the bond under, if the log lacks it.
    ticker_if_new: str | None = None


@dataclass(frozen=True, slots=True)
class Snapshot:
    """A master's rows, and the day on which they were true, if that is known."""

    day: date | None
    listings: list[Listing]
