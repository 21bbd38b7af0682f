"""What `check` is asked, and what it answers with."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

DoubtKind = Literal["waiting", "rating_jump", "price_jump", "stale_price", "after_redemption"]


@dataclass(frozen=True, slots=True)
class Doubt:
    """A stored event that may be wrong. `id` is what a correction names; `file` and `line` are where it was stated.

    `source` is the event's own, such as a message's reference. A run of prices is one doubt, which names the first.
    """

    kind: DoubtKind
    bond: str | None
    ticker: str | None
    effective: date
    reason: str
    id: str
    file: str
    line: int
    source: str | None


class Thresholds(NamedTuple):
    """The least that is doubted: a move of so many notches or points, and a bid that stands so long or so often."""

    notches: int = 4
    points: Decimal = Decimal(15)
    stale_days: int = 40
    repeats: int = 10
