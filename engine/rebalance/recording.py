"""The close of a rebalance: moves the state machines, writes the outcome, and sets the timers."""

from collections.abc import Container, Iterator

from ..calendar.months import Month, month_of, month_text
from ..machines.findings import Check, Finding
from ..machines.transitions import BondState, TickerDebtState, Trigger
from ..profile.outcome import Change, Holding
from ..rules.interest import accrual_start, cash_pay_from
from ..rules.kinds import RESETTING, reset_date
from ..rules.screens import life_end
from .clocks import settle_clock
from .falls import delay_end, is_new_issue, meets_fall_rule
from .parts import may_join_band
from .rebalance import Sitting
from .state import Standing, TickerDebt


def record(sitting: Sitting, watched: Container[str]) -> None:
    """Writes down what a rebalance decided."""
    for bond, standing in sitting.docket.items():
        checks = sitting.checks.get(bond, [])
        if bond in sitting.causes and not checks:
            checks = [Check.of(sitting.causes[bond])]
        if bond in watched:
            sitting.register.findings[bond][sitting.month] = [check.finding() for check in checks]
        listed = sitting.register.lists(bond)
        _record_holding(sitting, standing, listed=listed)
        if bond in sitting.causes and standing.machine.state is not BondState.ACTIVE:
            _move_in(sitting, standing, checks[0], listed=listed)
        if not listed:
            _move_out(sitting, standing)
        standing.kept_out_by = () if listed else tuple(check.rule for check in checks if not check.passed)
        _mark(standing.group.only_locked_out, bond, on=_only_locked_out(sitting, standing))
        _mark(standing.group.expired_bonds, bond, on=standing.machine.state is BondState.EXPIRED)
        if bond not in sitting.market.dormant and (due := min(_timers(sitting, standing), default=None)) is not None:
            sitting.register.bonds_due[max(due, sitting.month + 1)].add(bond)
    for group in sitting.groups:
        settle_clock(sitting, group)
        _move_group(sitting, group)


def _mark(marked: set[str], bond: str, *, on: bool) -> None:
    (marked.add if on else marked.discard)(bond)


def _only_locked_out(sitting: Sitting, standing: Standing) -> bool:
    return standing.kept_out_by == ("lockout",) and sitting.is_locked_out(standing)


def _record_holding(sitting: Sitting, standing: Standing, *, listed: bool) -> None:
    bond, profile, outcome = standing.bond, sitting.month + 1, sitting.register.outcome
    late, was_listed = bond in sitting.removed_late, standing.entered is not None
    entered = standing.entered or standing.carried_entry or sitting.month
    if listed or late:
        facts, amount, *_ = sitting.case(standing, entering=False)
        valued = sitting.at_close.get(bond, facts)
        assert amount is not None
        holding = Holding(
            bond, facts.ticker, facts.score, amount, entered + 1, standing.fell, facts.issued, facts.terms,
            valued.steps, valued.accrues, removed_late=late, on_sufferance=bond in sitting.on_sufferance,
        )  # fmt: skip
        outcome.hold(profile, holding)
    elif was_listed:
        outcome.release(profile, bond)
    if listed != was_listed:
        change = Change(profile, standing.group.ticker, listed, sitting.causes[bond])
        outcome.changes.setdefault(bond, []).append(change)
    standing.entered, standing.carried_entry = entered if listed else None, None


def _move_in(sitting: Sitting, standing: Standing, way_in: Check, *, listed: bool) -> None:
    machine, when, cause = standing.machine, sitting.when, sitting.causes[standing.bond]
    if listed:
        machine.fire(Trigger.QUALIFIED, when, cause)
        machine.fire(Trigger.ENTERED, when, Finding("profile", True, f"in profile {month_text(when.month + 1)}"))
    elif standing.bond in sitting.removed_late:
        machine.fire(Trigger.QUALIFIED, when, way_in.finding())
        machine.fire(Trigger.REMOVED_LATE, when, cause)


def _move_out(sitting: Sitting, standing: Standing) -> None:
    machine, when, cause = standing.machine, sitting.when, sitting.causes.get(standing.bond)
    exit_cause = cause if machine.state is BondState.ACTIVE else None
    if standing.bond in sitting.market.dormant:
        if machine.state is not BondState.RETIRED:
            machine.fire(Trigger.RETIRED, when, sitting.screen(standing, entering=False)[0].finding())
    elif standing.expiry:
        if machine.state is not BondState.EXPIRED:
            machine.fire(Trigger.PERIOD_ENDED, when, exit_cause or standing.expiry)
    elif sitting.is_locked_out(standing):
        if machine.state is not BondState.LOCKOUT:
            machine.fire(Trigger.LOCKED_OUT, when, exit_cause or Finding("lockout", False, "it left too recently"))
    elif exit_cause:
        machine.fire(Trigger.LEFT, when, exit_cause)
    elif machine.state is BondState.LOCKOUT:
        machine.fire(Trigger.LOCKOUT_ENDED, when, Finding("lockout", True, "its lockout is over"))


def _timers(sitting: Sitting, standing: Standing) -> Iterator[Month]:
    """The rebalances at which the bond's place may change with no news. One too early does no harm."""
    start = cash_pay_from(sitting.facts(standing)) if sitting.rules.universe.interest != "any" else None
    if start and start > sitting.cutoffs.horizon:
        yield month_of(start)
    if standing.admitted is None:
        yield from _timers_to_enter(sitting, standing)
    if standing.admitted is not None or standing.bond in sitting.register.band:
        yield from _timers_to_leave(sitting, standing)


def _timers_to_enter(sitting: Sitting, standing: Standing) -> Iterator[Month]:
    facts, rules = sitting.facts(standing), sitting.rules
    if standing.left is not None and sitting.is_locked_out(standing):
        yield standing.left + rules.entry.lockout_months
    if (end := delay_end(sitting, facts)) is not None and end > sitting.month:
        yield end
    if (start := accrual_start(facts.terms, rules.universe)) and start > sitting.cutoffs.horizon:
        yield month_of(start)
    # One that has just left has not yet been judged as an entrant.
    judged_monthly = standing.bond in sitting.causes or _only_locked_out(sitting, standing)
    sinks = rules.life.average_life and facts.terms.sink_schedule
    may_lengthen = sinks and (meets_fall_rule(sitting, standing) or may_join_band(sitting, standing))
    if judged_monthly or may_lengthen or is_new_issue(sitting, standing, facts):
        yield sitting.month + 1


def _timers_to_leave(sitting: Sitting, standing: Standing) -> Iterator[Month]:
    facts, rules = sitting.facts(standing), sitting.rules
    if (rules.life.average_life and facts.terms.sink_schedule) or standing.selective_default_kept:
        yield sitting.month + 1
    if end := life_end(facts, rules.life, sitting.cutoffs.horizon)[0]:
        yield month_of(end) - rules.life.months
    reset = reset_date(facts.terms) if facts.terms.coupon_type in RESETTING else None
    if reset and rules.life.months_to_reset is not None:
        yield month_of(reset) - rules.life.months_to_reset
    if rules.holding.by == "bond" and rules.holding.months and standing.admitted is not None:
        yield standing.admitted + rules.holding.months


def _move_group(sitting: Sitting, group: TickerDebt) -> None:
    machine, state = group.machine, TickerDebtState

    def fire(trigger: Trigger, rule: str, text: str) -> None:
        machine.fire(trigger, sitting.when, Finding(rule, True, text))

    if group.members:
        if machine.state is not state.ACTIVE:
            since = f"; its clock runs from profile {month_text(group.clock.start + 1)}" if group.clock else ""
            fire(Trigger.QUALIFIED, "members", f"{min(group.members)} qualifies{since}")
            fire(Trigger.ENTERED, "profile", f"in profile {month_text(sitting.month + 1)}")
    elif group.clock:
        _move_empty_group(sitting, group)
    elif group.spent or (sitting.rules.holding.by == "bond" and group.expired_bonds):
        if machine.state is not state.EXPIRED:
            cause = group.spent or Finding("holding_period", False, f"{min(group.expired_bonds)} has expired")
            machine.fire(Trigger.PERIOD_ENDED, sitting.when, cause)
    elif machine.state is state.ACTIVE:
        fire(Trigger.LEFT, "members", "its last member left")
    elif machine.state is state.EXPIRED:
        fire(Trigger.REVIVED, "holding_period", "it has no expired bond left")


def _move_empty_group(sitting: Sitting, group: TickerDebt) -> None:
    machine, state, when = group.machine, TickerDebtState, sitting.when
    if machine.state is state.ACTIVE:
        machine.fire(Trigger.EMPTIED, when, Finding("members", False, "its last member left, and its clock runs on"))
    elif machine.state in (state.INACTIVE, state.EXPIRED):
        machine.fire(Trigger.CLOCK_SET, when, Finding("members", False, "its clock runs with no member"))
    if group.only_locked_out and machine.state is state.GRACE:
        text = f"only its lockout keeps {min(group.only_locked_out)} out"
        machine.fire(Trigger.LOCKED_OUT, when, Finding("lockout", False, text))
    elif not group.only_locked_out and machine.state is state.LOCKOUT:
        machine.fire(Trigger.LOCKOUT_ENDED, when, Finding("lockout", True, "no bond is kept out by lockout alone"))
