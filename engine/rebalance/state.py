"""What an index remembers from one rebalance to the next: each bond's status, the clocks, and what falls due."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ...events.models import Exchanged
from ...events.models.terms import Terms
from ..calendar.months import Month
from ..machines.findings import Check, Finding
from ..machines.transitions import BOND_TRANSITIONS, TICKER_DEBT_TRANSITIONS, BondState, Machine, TickerDebtState
from ..profile.outcome import Outcome
from ..rulebook.tables.holding import HoldingRules
from ..rulebook.tables.part import Part
from .markets.status import MarketStatus


class Clock(NamedTuple):
    """A ticker_debt's holding period, in rebalance months."""

    start: Month
    empty_since: Month | None = None

    def end(self, rules: HoldingRules) -> Month:
        """The rebalance at which the clock ends, unless a member enters or the last one leaves."""
        limit = self.start + (rules.months or 0)
        return limit if self.empty_since is None else min(limit, self.empty_since + rules.grace_months + 1)


@dataclass(slots=True, eq=False)
class TickerDebt:
    """One ticker's bonds of one debt type. `spent` says why its last clock ended, until a new one starts."""

    ticker: str
    debt_type: str
    machine: Machine[TickerDebtState] = field(
        default_factory=lambda: Machine(TICKER_DEBT_TRANSITIONS, TickerDebtState.INACTIVE)
    )
    bonds: dict[str, "BondStatus"] = field(default_factory=dict)
    members: set[str] = field(default_factory=set)
    only_locked_out: set[str] = field(default_factory=set)
    expired_bonds: set[str] = field(default_factory=set)
    clock: Clock | None = None
    spent: Finding | None = None

    @property
    def name(self) -> str:
        """Such as F/senior."""
        return f"{self.ticker}/{self.debt_type}"


@dataclass(slots=True, eq=False)
class BondStatus:
    """One bond's place in one index. Months are those of rebalances."""

    bond: str
    group: TickerDebt
    joined_group: Month
    machine: Machine[BondState] = field(default_factory=lambda: Machine(BOND_TRANSITIONS, BondState.INELIGIBLE))
    #: The ticker_debts that it was in before, each with the rebalance at which it moved on.
    former_groups: tuple[tuple[TickerDebt, Month], ...] = ()
    #: Its index rating at the last rebalance, and the last investment-grade one that no fall has yet followed.
    last_score: int | None = None
    last_ig_score: int | None = None
    #: Investment grade at some rebalance; and at one where it had the minimum amount.
    ever_ig: bool = False
    benchmarked: bool = False
    fell: Month | None = None
    fall: Finding | None = None
    fall_day: date | None = None
    expiry: Finding | None = None
    #: The retirement that a timer has been set for.
    retirement: object = None
    #: Set while it is in the profiles.
    entered: Month | None = None
    #: Set while it is a member of the first part by its rules.
    admitted: Month | None = None
    left: Month | None = None
    selective_default_kept: bool = False
    #: The exchanges for registration whose old bond it has carried on from, and when that bond entered.
    registrations: tuple[Exchanged, ...] = ()
    carried_entry: Month | None = None
    #: Its `admitted` and `entered`, if it left by being exchanged: the new bond may not be known yet.
    vacated: tuple[Month | None, Month | None] | None = None
    #: The rules that kept it out when it was last judged.
    kept_out_by: tuple[str, ...] = ()
    #: The checks of its terms, which hold for as long as the terms and the rules do.
    term_checks: tuple[Terms, Part, list[Check]] | None = None


class IndexState:
    """Every status and ticker_debt of one index, and the outcome so far."""

    def __init__(self) -> None:
        self.statuses: dict[str, BondStatus] = {}
        self.members: dict[str, BondStatus] = {}
        self.inclusions: dict[str, BondStatus] = {}
        #: The bonds that are held in a further part, each with its name.
        self.in_parts: dict[str, str] = {}
        #: The market of each bond that market criteria govern.
        self.market_of: dict[str, MarketStatus] = {}
        self.groups: dict[tuple[str, str], TickerDebt] = {}
        #: The tickers that have had a bond that was investment grade at a rebalance.
        self.once_ig: set[str] = set()
        #: The first rebalance at which each ticker had a bond.
        self.first_used: dict[str, Month] = {}
        #: What each rule found, for the bonds that are watched, by bond and rebalance.
        self.findings: dict[str, dict[Month, list[Finding]]] = defaultdict(dict)
        self.bonds_due: dict[Month, set[str]] = defaultdict(set)
        self.clocks_due: dict[Month, set[TickerDebt]] = defaultdict(set)
        self.outcome = Outcome()

    def lists(self, bond: str) -> bool:
        """Whether a bond has a place: as a member, by the committee, or in a further part."""
        return bond in self.members or bond in self.inclusions or bond in self.in_parts

    def group(self, ticker: str, debt_type: str) -> TickerDebt:
        """A ticker_debt, new if it has not been met before."""
        group = self.groups.get((ticker, debt_type))
        if group is None:
            group = self.groups[ticker, debt_type] = TickerDebt(ticker, debt_type)
        return group

    def groups_of(self, ticker: str) -> list[TickerDebt]:
        """A ticker's senior and subordinated debt, where it has had any."""
        return [group for kind in ("senior", "subordinated") if (group := self.groups.get((ticker, kind)))]

    def postpone(self, month: Month) -> None:
        """Whatever falls due at a rebalance that was called off happens at the next."""
        self.bonds_due[month + 1] |= self.bonds_due.pop(month, set())
        self.clocks_due[month + 1] |= self.clocks_due.pop(month, set())
