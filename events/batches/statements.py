"""How a government's securities stood on a day. Such a statement becomes events only when compared with a log."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Literal

#: The Monthly Statement of the Public Debt, CRSP's Treasury files, and the Federal Reserve's holdings.
Publisher = Literal["MSPD", "CRSP", "SOMA"]
Kind = Literal["bill", "note or bond", "TIPS", "floater"]


@dataclass(frozen=True, slots=True)
class Security:
    """One security's rows. Amounts are at par, before inflation. `issue` is a flat `issued` record with no amount.

    `tranches` are what was sold on each day, the first issue included. `public` is what the central bank does not hold.
    """

    line: int
    cusip: str
    kind: Kind
    issue: Mapping[str, Any] | None = None
    amount: Decimal | None = None
    tranches: Mapping[date, Decimal] = field(default_factory=dict)
    held: Decimal | None = None
    public: Decimal | None = None


@dataclass(frozen=True, slots=True)
class DebtStatement:
    publisher: Publisher
    day: date
    securities: list[Security]
