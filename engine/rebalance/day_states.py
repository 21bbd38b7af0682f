"""A bond's state on a day between rebalances, read from a run that ends with that day's projection."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from ..calendar.months import month_of, month_text
from ..machines.findings import Finding, joined
from ..machines.transitions import BondState, TickerDebtState
from ..market.facts import Facts
from ..market.timetable import Cutoffs
from ..profile.outcome import Change
from ..rules.outstanding import outstanding
from .run import Run
from .state import BondStatus, TickerDebt


class DayState(NamedTuple):
    """`facts` are those public on the day, or failing that those of the projection."""

    state: BondState
    reason: str
    ticker_debt: str
    ticker_debt_state: TickerDebtState
    facts: Facts


class DayStates:
    """The states on `day`, given a run that is held to that day and watches the bonds asked about."""

    def __init__(self, run: Run, day: date) -> None:
        self._run = run
        self.day = day
        self._month = month_of(day)
        self._today = run.market.folder(Cutoffs.on(day))
        self._group_states: dict[TickerDebt, TickerDebtState] = {}

    def of(self, bond: str, *, has_news: bool = True) -> DayState | None:
        """None for a bond not yet known on the day. If it has no news, the projection's facts serve for the day's."""
        status = self._run.state.statuses.get(bond)
        facts = (self._today.facts(bond) if has_news else None) or self._run.market.facts.get(bond)
        if facts is None:
            return None
        group = status.group if status else self._run.state.group(facts.ticker, facts.terms.debt_type)
        return DayState(*self._state(status, facts), group.name, self.group_state(group), facts)

    def last_rated(self, facts: Facts) -> Facts:
        """A retired bond as it stood on its last day: later ratings of its ticker, and withdrawals, are not its own."""
        if not (facts.retirement and facts.retired_by(self.day)):
            return facts
        eve = Cutoffs.on(self.day, facts.retirement[0] - timedelta(days=1))
        return self._run.market.folder(eve).facts(facts.bond) or facts

    def _state(self, status: BondStatus | None, facts: Facts) -> tuple[BondState, str]:
        entry, projected = self._changes(facts.bond)
        if entry:
            leaving = f". Projected to leave: {projected.cause.text}" if projected else ""
            return BondState.ACTIVE, f"in since profile {month_text(entry.month)}: {entry.cause.text}{leaving}"
        if retired := outstanding(facts, self.day):
            return BondState.RETIRED, retired.wording()
        if projected:
            return BondState.ELIGIBLE, f"projected to enter in {month_text(projected.month)}: {projected.cause.text}"
        if status and status.expiry:
            return BondState.EXPIRED, status.expiry.text
        reason = joined(self._failures(facts)).text
        lockout = self._run.rulebook.rules_at(self._month).entry.lockout_months
        if status and status.left is not None and self._month - status.left < lockout:
            return BondState.LOCKOUT, reason
        return BondState.INELIGIBLE, reason

    def _changes(self, bond: str) -> tuple[Change | None, Change | None]:
        """The entry that puts the bond in this month's profile, and the change that the projection makes."""
        changes = self._run.state.outcome.changes.get(bond, [])
        made = [change for change in changes if change.month <= self._month]
        return made[-1] if made and made[-1].entry else None, changes[-1] if len(made) < len(changes) else None

    def _failures(self, facts: Facts) -> Iterator[Finding]:
        timetable = self._run.timetable
        cutoffs = timetable.cutoffs(self._month)
        if cutoffs is None:
            yield Finding("schedule", False, f"the rebalance for profile {month_text(self._month + 1)} was called off")
        findings = self._run.state.findings.get(facts.bond, {}).get(timetable.latest(self._month))
        if findings is not None:
            yield from (finding for finding in findings if not finding.passed)
        elif cutoffs:
            yield Finding("issued", False, f"its issue became public after the cut-off of {cutoffs.general}")

    def group_state(self, group: TickerDebt) -> TickerDebtState:
        if group not in self._group_states:
            changes = [self._changes(bond) for bond in group.bonds]
            if any(entry for entry, _ in changes):
                self._group_states[group] = TickerDebtState.ACTIVE
            elif any(projected for _, projected in changes):
                self._group_states[group] = TickerDebtState.ELIGIBLE
            else:
                self._group_states[group] = group.machine.state
        return self._group_states[group]

    def outlook(self, bond: str) -> Iterator[str]:
        """When the bond's clock, holding period and lockout end, as the projection leaves them."""
        status, rules = self._run.state.statuses.get(bond), self._run.rulebook.rules_at(self._month)
        if status is None or bond in self._run.market.retired:
            return
        angels = rules.entry.fall != "not_needed"
        first_part = None if angels or status.admitted is None else rules.entry.first_part
        if part := self._run.state.in_parts.get(bond, first_part):
            yield f"It is held as {part}." + " A clock or a lockout matters only if it falls." * angels
        elif rules.parts and angels and status.admitted is not None:
            yield f"It is held as a fallen angel, from profile {month_text(status.admitted + 1)}."
        holding, clock, name = rules.holding, status.group.clock, status.group.name
        if clock:
            span = (
                f"from profile {month_text(clock.start + 1)} through {month_text(clock.start + (holding.months or 0))}"
            )
            yield f"The clock of {name} runs {span}."
            if clock.empty_since is not None and (end := clock.end(holding)) < clock.start + (holding.months or 0):
                yield f"{name} has no member: its clock ends early unless one enters by profile {month_text(end)}."
        if holding.by == "bond" and holding.months and status.admitted is not None:
            last = status.admitted + holding.months
            unless = f", or while fewer than {holding.minimum_issuers} issuers would remain"
            yield f"It may stay through profile {month_text(last)}{unless if holding.minimum_issuers else ''}."
        if status.admitted is None and status.left is not None and not status.expiry:
            back = status.left + rules.entry.lockout_months
            if back > self._month:
                yield f"Its lockout ends in time for profile {month_text(back + 1)}."
        if status.expiry and bond not in self._run.state.in_parts:
            yield "Only a new fall from investment grade can bring it back."
