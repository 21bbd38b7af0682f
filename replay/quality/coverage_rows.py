"""What `coverage` answers with."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

GapKind = Literal[
    "unrated", "no_amount", "unpriced", "stale_price", "defaulted_terms", "split_issuer", "began_high_yield"
]


@dataclass(frozen=True, slots=True)
class Gap:
    """One thing that the log lacks: for one `bond`, or with none, in total.

    Of the `bonds`, some are `members`, with this `weight` in the profile. The others have no weight, so they are sized
    by `outside_amount`, their known par in the index's currency. Either is None if an exchange rate is missing.
    """

    gap: GapKind
    bond: str | None
    ticker: str | None
    bonds: int
    members: int
    weight: float | None
    outside_amount: Decimal | None
    reason: str
