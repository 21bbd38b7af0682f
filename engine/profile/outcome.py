"""What a replay leaves behind: who was a member when, on what facts, and why each came and went."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from ...events.models.fields import Schedule
from ...events.models.terms import Terms
from ..calendar.business_days import LAST_MONTH
from ..calendar.months import Month
from ..machines.findings import Finding

#: The last profile of a stint that no rebalance has ended.
OPEN: Month = LAST_MONTH + 1

_V = TypeVar("_V")


class Holding(NamedTuple):
    """A member as a rebalance saw it. `entered` is a profile month, and `fell` the calendar month of its latest fall.

    A bond `removed_late` was on the fixed list but is no member. Some indices weight it before they drop it.
    An `exception` (included by the committee, held in a further `part`, or past its holding limit) counts as no issuer.
    """

    bond: str
    ticker: str
    score: int | None
    amount: Decimal
    entered: Month
    fell: Month | None
    issued: date
    terms: Terms
    steps: Schedule
    accrues: bool
    removed_late: bool
    exception: bool
    part: str | None = None
    #: Whether `amount` is net of a holding that the log has; None where the index takes none off.
    net: bool | None = None
    #: Its factor under each of `weights.score_tilts`, and the (measure, ticker or country) that it has no score for.
    tilts: tuple[float | None, ...] = ()
    unscored: tuple[tuple[str, str], ...] = ()


class Stint(NamedTuple):
    """A run of profiles, both ends included, through which a holding did not change."""

    first: Month
    last: Month
    holding: Holding


class Change(NamedTuple):
    """An entry or an exit. `month` is the first profile with the bond, or the first without it."""

    month: Month
    ticker: str
    entry: bool
    cause: Finding


@dataclass(slots=True)
class Outcome:
    """Stints and changes by bond, in order of time. Bonds that were never on a list are absent."""

    stints: dict[str, list[Stint]] = field(default_factory=dict)
    changes: dict[str, list[Change]] = field(default_factory=dict)
    #: For each profile that a bond was too old for, whether its holding limit was suspended for want of issuers.
    limit_suspended: dict[str, dict[Month, bool]] = field(default_factory=dict)
    #: For each profile after a review of markets, the currencies that had no rate for each country's size.
    unquoted: dict[Month, dict[str, tuple[str, ...]]] = field(default_factory=dict)

    def hold(self, profile: Month, holding: Holding) -> None:
        """Records a holding from a profile on."""
        stints = self.stints.setdefault(holding.bond, [])
        if not stints or stints[-1].last != OPEN or stints[-1].holding != holding:
            self.release(profile, holding.bond)
            stints.append(Stint(profile, profile if holding.removed_late else OPEN, holding))

    def release(self, profile: Month, bond: str) -> None:
        """Records that a profile is the first without a bond's current holding."""
        stints = self.stints.get(bond)
        if stints and stints[-1].last == OPEN:
            stints[-1] = stints[-1]._replace(last=profile - 1)

    def holds(self, bond: str, profile: Month) -> bool:
        """Whether a bond is a member of a profile."""
        for first, last, holding in self.stints.get(bond, ()):
            if profile <= last:
                return first <= profile and not holding.removed_late
        return False

    def fixed_lists(self, first: Month, last: Month) -> Iterator[tuple[Month, list[Holding]]]:
        """The list fixed for each profile in a range, by bond, late removals included."""
        lists: dict[Month, list[Holding]] = {month: [] for month in range(first, last + 1)}
        for bond in sorted(self.stints):
            for stint in self.stints[bond]:
                if stint.first <= last and stint.last >= first:
                    for month in range(max(stint.first, first), min(stint.last, last) + 1):
                        lists[month].append(stint.holding)
        return iter(lists.items())

    def issuers(self, profile: Month, enough: int, apart_from: Collection[str] = ()) -> int:
        """How many issuers a profile's fixed list has in their holding period, counting no further than `enough`."""
        tickers: set[str] = set()
        for bond, stints in self.stints.items():
            if stints[0].first <= profile <= stints[-1].last and bond not in apart_from:
                held = (holding for first, last, holding in stints if first <= profile <= last)
                tickers.update(holding.ticker for holding in held if not holding.exception)
                if len(tickers) >= enough:
                    break
        return len(tickers)

    def with_part(self, bonds: Collection[str], part: "Outcome") -> "Outcome":
        """This outcome with the history of some bonds taken from another."""
        return Outcome(
            _without(self.stints, bonds) | part.stints,
            _without(self.changes, bonds) | part.changes,
            _without(self.limit_suspended, bonds) | part.limit_suspended,
            part.unquoted,  # Every part holds all the markets.
        )


def _without(by_bond: dict[str, _V], bonds: Collection[str]) -> dict[str, _V]:
    return {bond: value for bond, value in by_bond.items() if bond not in bonds}
