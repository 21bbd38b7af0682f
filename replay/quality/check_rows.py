"""What `check` is asked, and what it answers with."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, get_args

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


def in_order(doubts: Iterable[Doubt]) -> list[Doubt]:
    """By kind, day and bond."""
    kinds = get_args(DoubtKind)
    return sorted(
        doubts, key=lambda row: (kinds.index(row.kind), row.effective, row.bond or row.ticker or "", row.line, row.id)
    )


class Thresholds(NamedTuple):
    """The least that is doubted: a move of so many notches or points, and a bid that stands so long or so often."""

    notches: int = 4
    points: Decimal = Decimal(15)
    stale_days: int = 40
    repeats: int = 10
