"""What an index remembers of each market from one rebalance to the next."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...calendar.months import Month, month_text
from ...machines.findings import Finding
from ...machines.transitions import MARKET_TRANSITIONS, Machine, MarketState

#: The rule that a bond passes or fails by its market.
RULE = "market_state"
_CENT = Decimal("0.01")


class Notice(NamedTuple):
    """An entry or an exit that is to come at the rebalance `due`, by a review or a decision."""

    due: Month
    enters: bool
    cause: Finding
    decided: bool = False
    phase_in_months: int | None = None


class PhaseIn(NamedTuple):
    """`start` is the rebalance that fixes the first of the profiles."""

    start: Month
    months: int


@dataclass(slots=True, eq=False)
class MarketStatus:
    """One market's place in one index. Months are those of rebalances."""

    country: str
    machine: Machine[MarketState] = field(default_factory=lambda: Machine(MARKET_TRANSITIONS, MarketState.INELIGIBLE))
    bonds: set[str] = field(default_factory=set)
    #: The par of the bonds that counted to its size, each with the first rebalance at which time may end that.
    eligible: dict[str, tuple[Decimal, Month]] = field(default_factory=dict)
    #: The earliest statement or snapshot that gave any of its bonds. It lacks those that had matured by its day.
    first_snapshot: date | None = None
    #: In the order in which they fall due.
    notices: list[Notice] = field(default_factory=list)
    phase_in: PhaseIn | None = None
    #: Set once it has entered, or a decision has removed it. From then on being listed counts for nothing.
    listing_used: bool = False
    left: Month | None = None
    #: Why it last entered or left.
    moved: Finding | None = None
    #: What stood between it and the index when it last moved, or in a rebalance whose reasons are read.
    barred_by: list[Finding] = field(default_factory=list)
    #: What its bonds are told.
    verdict: Finding = field(default=Finding(RULE, False, "its market has not been judged"))
    #: The part of its par that counts, as k of n.
    share: tuple[int, int] = (1, 1)

    @property
    def is_active(self) -> bool:
        return self.machine.state is MarketState.ACTIVE

    def note_snapshot(self, day: date | None) -> None:
        self.first_snapshot = min(filter(None, [self.first_snapshot, day]), default=None)

    def notice(self, *, enters: bool) -> Notice | None:
        """The first that is running, to enter or to leave."""
        return next((each for each in self.notices if each.enters == enters), None)

    def phased(self, amount: Decimal) -> Decimal:
        """What counts of a bond's par."""
        kth, months = self.share
        return amount if kth == months else _plain((amount * kth / months).quantize(_CENT))


def _plain(amount: Decimal) -> Decimal:
    return Decimal(int(amount)) if amount == int(amount) else amount


def announced(notice: Notice) -> Finding:
    """A notice in words."""
    verb, profile = "to enter in" if notice.enters else "under notice to leave in", month_text(notice.due + 1)
    return notice.cause._replace(text=f"{verb} profile {profile}: {notice.cause.text}")
