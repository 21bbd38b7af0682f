"""One rebalance in progress: what it sees, which bonds are before it, and what it has decided so far."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from ..calendar.months import Month, month_text
from ..machines.findings import Check, Finding
from ..machines.transitions import Moment
from ..market.facts import Facts
from ..market.market import Market
from ..market.scores import ScoreBook
from ..market.timetable import Cutoffs
from ..rulebook.tables.rules import Rules
from ..rulebook.tables.scores import ScoreScreen, ScoreTilt
from ..rules.candidate import Candidate
from ..rules.outstanding import outstanding
from ..rules.scores import Reading, readings
from ..rules.screens import fact_checks, term_checks
from ..rules.sovereigns import net_par
from .state import BondStatus, IndexState, TickerDebt

#: How many issuers a profile has, up to a number that is enough, in the part of the market that a run does not hold.
IssuersElsewhere = Callable[[Month, int], int]


@dataclass(slots=True)
class Rebalance:
    """The steps of a rebalance admit, remove and expire bonds here. `recording.py` then writes down the result."""

    month: Month
    cutoffs: Cutoffs
    rules: Rules
    market: Market
    state: IndexState
    #: The next rebalance that is not called off.
    next_month: Month
    is_last: bool
    elsewhere: IssuersElsewhere
    #: None unless the rulebook screens or tilts by scores.
    scores: ScoreBook | None = None
    #: The general cut-off as it is scheduled, which a projection does not move.
    fixing: date | None = None
    #: The bonds whose place may change, and the ticker_debts whose state may.
    candidates: dict[str, BondStatus] = field(default_factory=dict)
    groups: dict[TickerDebt, None] = field(default_factory=dict)
    #: The checks that each bond was judged by, and why it came or went.
    checks: dict[str, list[Check]] = field(default_factory=dict)
    causes: dict[str, Finding] = field(default_factory=dict)
    #: The committee's inclusions, the further parts' bonds, and members kept past their holding limit.
    exceptions: set[str] = field(default_factory=set)
    #: The bonds whose fall this rebalance is the first to see.
    fallen: set[str] = field(default_factory=set)
    removed_late: set[str] = field(default_factory=set)
    #: What the rule of choice, if there is one, makes of each bond that passes the screens.
    choice: dict[str, Check] = field(default_factory=dict)
    #: The facts at T of the listed bonds that had news after the cut-off.
    at_close: dict[str, Facts] = field(default_factory=dict)

    @property
    def when(self) -> Moment:
        return Moment(self.month, self.cutoffs.close)

    def facts(self, status: BondStatus) -> Facts:
        return self.market.facts[status.bond]

    def review(self, status: BondStatus) -> None:
        """Makes a bond a candidate."""
        self.candidates[status.bond] = status
        self.groups[status.group] = None

    def candidate(self, status: BondStatus, *, entering: bool, part: str | None = None) -> Candidate:
        return self.candidate_of(self.facts(status), entering=entering, part=part)

    def candidate_of(self, facts: Facts, *, entering: bool, part: str | None) -> Candidate:
        end = self.cutoffs.horizon
        rules = self.rules.parts[part] if part else self.rules.first_part
        amount = self.market.combined_amount(facts, end) if rules.universe.twins == "combined" else facts.amount
        classified = self.market.classifications(facts.terms.country, self.cutoffs) if rules.universe.emerging else ()
        par = net_par(facts, amount, rules.universe)
        return Candidate(facts, par, rules, self.month, end, entering, part, classified, self.fixing)

    def screen(self, status: BondStatus, *, entering: bool, part: str | None = None) -> list[Check]:
        """The checks on the bond itself, for entering or for staying, in the first part or another."""
        facts = self.facts(status)
        if retired := outstanding(facts, self.cutoffs.horizon):
            return [retired]
        candidate, kept = self.candidate(status, entering=entering, part=part), status.term_checks
        if kept is None or kept[0] is not facts.terms or kept[1] is not candidate.rules:
            kept = status.term_checks = facts.terms, candidate.rules, term_checks(facts, candidate.rules.universe)
        market = self.state.market_of.get(status.bond)
        chosen = [self.choice[status.bond]] if status.bond in self.choice else []
        checks = ([Check.of(market.verdict)] if market else []) + chosen + fact_checks(candidate) + kept[2]
        return checks + [each.check for each in self.scored(candidate)] if self.scores else checks

    def scored(self, candidate: Candidate) -> list[Reading]:
        """What each tilt by a score makes of a bond, and then each screen."""
        rules: list[ScoreTilt | ScoreScreen] = [*self.rules.weights.score_tilts]
        rules += candidate.rules.universe.score_screens
        return list(readings(rules, candidate.facts, self.scores, self.cutoffs)) if self.scores else []

    def checks_of(self, bond: str) -> list[Check]:
        """The checks that a candidate was judged by, or else the cause that it left for."""
        return self.checks.get(bond) or ([Check.of(self.causes[bond])] if bond in self.causes else [])

    def admit(self, status: BondStatus, cause: Finding) -> None:
        """Makes a bond a member by the rules."""
        self.review(status)
        status.admitted, status.expiry, status.vacated = self.month, None, None
        status.group.members.add(status.bond)
        self.state.members[status.bond] = status
        self.causes[status.bond] = cause

    def remove(self, status: BondStatus, cause: Finding) -> None:
        """Ends a membership. A bond whose own holding period is over is expired, whatever it leaves for."""
        self.review(status)
        if self.is_too_old(status):
            status.expiry = self.too_old(status)
        if status.admitted != self.month:
            status.left = self.month
        status.admitted, status.selective_default_kept = None, False
        status.group.members.discard(status.bond)
        del self.state.members[status.bond]
        self.causes[status.bond] = cause

    def expire(self, status: BondStatus, cause: Finding) -> None:
        """Keeps a bond out until it falls again."""
        if status.admitted is not None:
            self.remove(status, cause)
        if status.expiry is None:
            self.review(status)
            status.expiry = cause

    def is_too_old(self, status: BondStatus) -> bool:
        """Whether a member has had all the profiles of its own holding period."""
        holding = self.rules.holding
        if holding.by != "bond" or holding.months is None or status.admitted is None:
            return False
        return self.month - status.admitted >= holding.months

    def too_old(self, status: BondStatus) -> Finding:
        since = month_text((status.admitted or 0) + 1)
        return Finding("holding_period", False, f"its {self.rules.holding.months} months from profile {since} are over")

    def is_locked_out(self, status: BondStatus) -> bool:
        return status.left is not None and self.month - status.left < self.rules.entry.lockout_months
