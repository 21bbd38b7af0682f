"""The rows of `whatif` and `watch`. Months are profile months, written YYYY-MM, and weights are fractions."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal


@dataclass(frozen=True, slots=True)
class SupposedMember:
    """One bond of the would-be profile, or of the real one if it is `removed`.

    `change` is added, removed, reweighted or unchanged. `weight` is the would-be weight. Either weight is 0 where the
    bond is no member, and None if an exchange rate is missing. A removed bond has its real rating, amount and price.
    """

    month: str
    bond: str
    ticker: str
    change: str
    rating: str
    currency: str
    amount: Decimal
    price: Decimal
    real_weight: float | None
    weight: float | None
    entered: str
    reason: str


@dataclass(frozen=True, slots=True)
class WatchedBond:
    """A bond that one downgrade would bring in, or a member that is about to leave.

    `month` is the first profile with the bond, or without it. For an entry, a cut by any one of the `agencies` would
    take the index rating from `rating` to `new_rating`, and `weight` is the would-be weight. For an exit, `rating` and
    `weight` are those in this month's profile, and any `agencies` are those whose cut would take its market out.
    `weight` is None if an exchange rate is missing.
    """

    month: str
    bond: str
    ticker: str
    change: Literal["entry", "exit"]
    rating: str
    new_rating: str | None
    agencies: tuple[str, ...]
    currency: str
    amount: Decimal
    weight: float | None
    reason: str
