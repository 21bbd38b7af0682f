"""One rebalance in progress: what it sees, which bonds are before it, and what it has decided so far."""

from dataclasses import dataclass, field

from ..calendar.months import Month, month_text
from ..machines.findings import Check, Finding
from ..machines.transitions import Moment
from ..market.facts import Facts
from ..market.market import Market
from ..market.timetable import Cutoffs
from ..rulebook.tables.rules import Rules
from ..rules.kinds import kind_checks
from ..rules.screens import Case, outstanding, screens
from .state import Register, Standing, TickerDebt


@dataclass(slots=True)
class Sitting:
    """The steps of a rebalance admit, dismiss and expire bonds here. `recording.py` then writes down the result."""

    month: Month
    cutoffs: Cutoffs
    rules: Rules
    market: Market
    register: Register
    #: The bonds whose place may change, and the ticker_debts whose state may.
    docket: dict[str, Standing] = field(default_factory=dict)
    groups: dict[TickerDebt, None] = field(default_factory=dict)
    #: The checks that each bond was judged by, and why it came or went.
    checks: dict[str, list[Check]] = field(default_factory=dict)
    causes: dict[str, Finding] = field(default_factory=dict)
    #: The committee's guests, the band, and members kept past their holding period.
    on_sufferance: set[str] = field(default_factory=set)
    #: The bonds whose fall this rebalance is the first to see.
    fallen: set[str] = field(default_factory=set)
    removed_late: set[str] = field(default_factory=set)
    #: The facts at T of the listed bonds that had news after the cut-off.
    at_close: dict[str, Facts] = field(default_factory=dict)

    @property
    def when(self) -> Moment:
        return Moment(self.month, self.cutoffs.close)

    def facts(self, standing: Standing) -> Facts:
        return self.market.facts[standing.bond]

    def summon(self, standing: Standing) -> None:
        """Puts a bond on the docket."""
        self.docket[standing.bond] = standing
        self.groups[standing.group] = None

    def case(self, standing: Standing, *, entering: bool) -> Case:
        facts, end = self.facts(standing), self.cutoffs.horizon
        combined = self.rules.universe.twins == "combined"
        return Case(
            facts, self.market.combined_amount(facts, end) if combined else facts.amount, self.rules, end, entering
        )

    def screen(self, standing: Standing, *, entering: bool) -> list[Check]:
        """The checks on the bond itself, for entering or for staying. Of a retired bond there is no more to ask."""
        facts = self.facts(standing)
        if retired := outstanding(facts, self.cutoffs.horizon):
            return [retired]
        if standing.kind is None or standing.kind[0] is not facts.terms or standing.kind[1] is not self.rules:
            standing.kind = facts.terms, self.rules, kind_checks(facts.terms, self.rules.universe, facts.terms_by)
        return screens(self.case(standing, entering=entering)) + standing.kind[2]

    def admit(self, standing: Standing, cause: Finding) -> None:
        """Makes a bond a member by the rules."""
        self.summon(standing)
        standing.admitted, standing.expiry, standing.vacated = self.month, None, None
        standing.group.members.add(standing.bond)
        self.register.members[standing.bond] = standing
        self.causes[standing.bond] = cause

    def dismiss(self, standing: Standing, cause: Finding) -> None:
        """Ends a membership. A bond whose own holding period is over is expired, whatever it leaves for."""
        self.summon(standing)
        if self.is_too_old(standing):
            standing.expiry = self.too_old(standing)
        if standing.admitted != self.month:
            standing.left = self.month
        standing.admitted, standing.selective_default_kept = None, False
        standing.group.members.discard(standing.bond)
        del self.register.members[standing.bond]
        self.causes[standing.bond] = cause

    def expire(self, standing: Standing, cause: Finding) -> None:
        """Keeps a bond out until it falls again."""
        if standing.admitted is not None:
            self.dismiss(standing, cause)
        if standing.expiry is None:
            self.summon(standing)
            standing.expiry = cause

    def is_too_old(self, standing: Standing) -> bool:
        """Whether a member has had all the profiles of its own holding period."""
        holding = self.rules.holding
        if holding.by != "bond" or holding.months is None or standing.admitted is None:
            return False
        return self.month - standing.admitted >= holding.months

    def too_old(self, standing: Standing) -> Finding:
        since = month_text((standing.admitted or 0) + 1)
        return Finding("holding_period", False, f"its {self.rules.holding.months} months from profile {since} are over")

    def is_locked_out(self, standing: Standing) -> bool:
        return standing.left is not None and self.month - standing.left < self.rules.entry.lockout_months
