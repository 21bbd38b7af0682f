"""The close of a rebalance: moves the state machines, writes the outcome, and sets the timers."""

from collections.abc import Container, Iterator

from ..calendar.months import Month, month_text
from ..machines.findings import Check, Finding
from ..machines.transitions import BondState, TickerDebtState, Trigger
from ..profile.outcome import Change, Holding
from ..rules.screens import months_due
from ..rules.sovereigns import is_net
from .clocks import settle_clock
from .falls import months_due_to_enter, only_locked_out
from .parts import meant_for, parts_of_its_sector
from .rebalance import Rebalance
from .state import BondStatus, TickerDebt


def record(rebalance: Rebalance, watched: Container[str]) -> None:
    """Writes down what a rebalance decided."""
    for bond, status in rebalance.candidates.items():
        checks = rebalance.checks_of(bond)
        if bond in watched:
            rebalance.state.findings[bond][rebalance.month] = [check.finding() for check in checks]
        listed = rebalance.state.lists(bond)
        _record_holding(rebalance, status, listed=listed)
        if bond in rebalance.causes and status.machine.state is not BondState.ACTIVE:
            _move_in(rebalance, status, checks[0], listed=listed)
        if not listed:
            _move_out(rebalance, status)
        status.kept_out_by = () if listed else tuple(check.rule for check in checks if not check.passed)
        _mark(status.group.only_locked_out, bond, on=only_locked_out(rebalance, status))
        _mark(status.group.expired_bonds, bond, on=status.machine.state is BondState.EXPIRED)
        goes_on = not (rebalance.is_last or bond in rebalance.market.retired)
        if goes_on and (due := min(_timers(rebalance, status), default=None)) is not None:
            rebalance.state.bonds_due[max(due, rebalance.month + 1)].add(bond)
    for group in rebalance.groups:
        settle_clock(rebalance, group)
        _move_group(rebalance, group)


def _mark(marked: set[str], bond: str, *, on: bool) -> None:
    (marked.add if on else marked.discard)(bond)


def _record_holding(rebalance: Rebalance, status: BondStatus, *, listed: bool) -> None:
    bond, profile, outcome = status.bond, rebalance.month + 1, rebalance.state.outcome
    late, was_listed = bond in rebalance.removed_late, status.entered is not None
    entered = status.entered or status.carried_entry or rebalance.month
    if listed or late:
        included = bond in rebalance.state.inclusions
        part = meant_for(rebalance, status) if included else rebalance.state.in_parts.get(bond)
        facts, amount, rules, *_ = candidate = rebalance.candidate(status, entering=False, part=part)
        valued = rebalance.at_close.get(bond, facts)
        assert amount is not None
        if market := rebalance.state.market_of.get(bond):
            amount = market.phased(amount)
        first_part = rebalance.rules.entry.first_part
        holding = Holding(
            bond, facts.ticker, facts.score, amount, entered + 1, status.fell, facts.issued, facts.terms,
            valued.steps, valued.accrues, removed_late=late, exception=bond in rebalance.exceptions,
            part=part or first_part, net=is_net(facts, rules.universe),
        )  # fmt: skip
        if rebalance.scores:
            scored, count = rebalance.scored(candidate), len(rebalance.rules.weights.score_tilts)
            lacking = tuple(each.lacks for each in scored if each.lacks)
            holding = holding._replace(tilts=tuple(each.factor for each in scored[:count]), unscored=lacking)
        outcome.hold(profile, holding)
    elif was_listed:
        outcome.release(profile, bond)
    if listed != was_listed:
        change = Change(profile, status.group.ticker, listed, rebalance.causes[bond])
        outcome.changes.setdefault(bond, []).append(change)
    status.entered, status.carried_entry = entered if listed else None, None


def _move_in(rebalance: Rebalance, status: BondStatus, way_in: Check, *, listed: bool) -> None:
    machine, when, cause = status.machine, rebalance.when, rebalance.causes[status.bond]
    if listed:
        machine.fire(Trigger.QUALIFIED, when, cause)
        machine.fire(Trigger.ENTERED, when, Finding("profile", True, f"in profile {month_text(when.month + 1)}"))
    elif status.bond in rebalance.removed_late:
        machine.fire(Trigger.QUALIFIED, when, way_in.finding())
        machine.fire(Trigger.REMOVED_LATE, when, cause)


def _move_out(rebalance: Rebalance, status: BondStatus) -> None:
    machine, when, cause = status.machine, rebalance.when, rebalance.causes.get(status.bond)
    exit_cause = cause if machine.state is BondState.ACTIVE else None
    if status.bond in rebalance.market.retired:
        if machine.state is not BondState.RETIRED:
            machine.fire(Trigger.RETIRED, when, rebalance.screen(status, entering=False)[0].finding())
    elif status.expiry:
        if machine.state is not BondState.EXPIRED:
            machine.fire(Trigger.PERIOD_ENDED, when, exit_cause or status.expiry)
    elif rebalance.is_locked_out(status):
        if machine.state is not BondState.LOCKOUT:
            machine.fire(Trigger.LOCKED_OUT, when, exit_cause or Finding("lockout", False, "it left too recently"))
    elif exit_cause:
        machine.fire(Trigger.LEFT, when, exit_cause)
    elif machine.state is BondState.LOCKOUT:
        machine.fire(Trigger.LOCKOUT_ENDED, when, Finding("lockout", True, "its lockout is over"))


def _timers(rebalance: Rebalance, status: BondStatus) -> Iterator[Month]:
    """The rebalances at which the bond's place may change with no news. One too early does no harm."""
    is_member, holding = status.admitted is not None, rebalance.rules.holding
    entering = not (is_member or status.bond in rebalance.state.in_parts)
    for part in (None, *parts_of_its_sector(rebalance, status)):
        yield from months_due(rebalance.candidate(status, entering=entering, part=part))
    if status.admitted is None:
        yield from months_due_to_enter(rebalance, status)
    elif holding.by == "bond" and holding.months:
        yield status.admitted + holding.months
    # One that has just left has not yet been judged as an entrant.
    if status.selective_default_kept or (not is_member and status.bond in rebalance.causes):
        yield rebalance.month + 1


def _move_group(rebalance: Rebalance, group: TickerDebt) -> None:
    machine, state = group.machine, TickerDebtState

    def fire(trigger: Trigger, rule: str, text: str) -> None:
        machine.fire(trigger, rebalance.when, Finding(rule, True, text))

    if group.members:
        if machine.state is not state.ACTIVE:
            since = f"; its clock runs from profile {month_text(group.clock.start + 1)}" if group.clock else ""
            fire(Trigger.QUALIFIED, "members", f"{min(group.members)} qualifies{since}")
            fire(Trigger.ENTERED, "profile", f"in profile {month_text(rebalance.month + 1)}")
    elif group.clock:
        _move_empty_group(rebalance, group)
    elif group.spent or (rebalance.rules.holding.by == "bond" and group.expired_bonds):
        if machine.state is not state.EXPIRED:
            cause = group.spent or Finding("holding_period", False, f"{min(group.expired_bonds)} has expired")
            machine.fire(Trigger.PERIOD_ENDED, rebalance.when, cause)
    elif machine.state is state.ACTIVE:
        fire(Trigger.LEFT, "members", "its last member left")
    elif machine.state is state.EXPIRED:
        fire(Trigger.REVIVED, "holding_period", "it has no expired bond left")


def _move_empty_group(rebalance: Rebalance, group: TickerDebt) -> None:
    machine, state, when = group.machine, TickerDebtState, rebalance.when
    if machine.state is state.ACTIVE:
        machine.fire(Trigger.EMPTIED, when, Finding("members", False, "its last member left, and its clock runs on"))
    elif machine.state in (state.INACTIVE, state.EXPIRED):
        machine.fire(Trigger.CLOCK_SET, when, Finding("members", False, "its clock runs with no member"))
    if group.only_locked_out and machine.state is state.GRACE:
        text = f"only its lockout keeps {min(group.only_locked_out)} out"
        machine.fire(Trigger.LOCKED_OUT, when, Finding("lockout", False, text))
    elif not group.only_locked_out and machine.state is state.LOCKOUT:
        machine.fire(Trigger.LOCKOUT_ENDED, when, Finding("lockout", True, "no bond is kept out by lockout alone"))
