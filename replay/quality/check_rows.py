"""What `check` is asked, and what it answers with."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Literal, NamedTuple, get_args

DoubtKind = Literal["waiting", "rating_jump", "price_jump", "stale_price", "after_redemption"]


@dataclass(frozen=True, slots=True)
class Doubt:
    """A stored event that may be wrong. `id` is what a correction names; `file` and `line` are where it was stated.

    `source` is the event's own, such as a message's reference. A run of prices is one doubt, which names the first.
    `doubt` is what `accept` names, and `indices` are those that it touches. If it is accepted, `accepted` is the
    reason, and `acceptance` the id that a retraction names.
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
    doubt: str = ""
    indices: tuple[str, ...] = ()
    accepted: str | None = None
    acceptance: str | None = None


@dataclass(frozen=True, slots=True)
class Acceptance:
    """One accepted `doubt`, or with none, all of a `kind` that are `about` a bond. `id` is what a retraction names."""

    doubt: str | None
    kind: str
    about: str
    reason: str
    id: str
    added: bool


def doubt_id(kind: DoubtKind, event_id: str, moved_from: str = "") -> str:
    """The same whatever the thresholds and the day. The letter keeps a spreadsheet from reading it as a number.

    A jump from another rating or bid is another doubt.
    """
    return "d" + sha256(f"{kind} {event_id} {moved_from}".encode()).hexdigest()[:11]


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
