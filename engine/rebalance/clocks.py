"""The clock that a ticker_debt's bonds share: how it starts, follows a ticker change, and ends."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import NamedTuple

from ...events.models import TickerChanged
from ..calendar.months import Month, month_text
from ..machines.findings import Finding, ids
from ..machines.transitions import TickerDebtState, Trigger
from ..market.facts import Facts
from ..market.index_rating import is_high_yield, is_investment_grade
from ..rulebook.corrections import Correction
from .rebalance import Rebalance
from .state import BondStatus, Clock, TickerDebt


class Move(NamedTuple):
    """A bond that this rebalance finds in another ticker_debt. It is already filed under the new one."""

    status: BondStatus
    old: TickerDebt


class _Before(NamedTuple):
    clock: Clock | None
    spent: Finding | None


def follow_moves(rebalance: Rebalance, moves: Sequence[Move]) -> None:
    """Renamed ticker_debts give up their names first. Then each move is judged apart, so that order cannot matter."""
    routes: dict[tuple[TickerDebt, TickerDebt], list[BondStatus]] = defaultdict(list)
    for status, old in moves:
        routes[old, status.group].append(status)
    before = {group: _Before(group.clock, group.spent) for route in routes for group in route}
    renames = {route for route, bonds in routes.items() if any(_renamed(rebalance, bond, route[0]) for bond in bonds)}
    once_ig = {old.ticker for old, _ in renames} & rebalance.state.once_ig

    for (old, new), bonds in routes.items():
        if (old, new) in renames and old.machine.state != TickerDebtState.INACTIVE:
            old.clock = old.spent = None
            old.machine.fire(Trigger.RENAMED, rebalance.when, _moved(rebalance, bonds, f"became {new.name}"))
    movers = {status.bond for status, _ in moves}
    barred = {each.status.bond: reason for each in moves if (reason := _bar(rebalance, each, movers))}
    for (old, new), bonds in routes.items():
        clock, spent = before[old]
        unused = (old, new) in renames and rebalance.state.first_used[new.ticker] == rebalance.month
        if unused and old.ticker in once_ig:
            rebalance.state.once_ig.add(new.ticker)
        if clock:
            for status in (each for each in bonds if each.bond in barred):
                text = f"moved to {barred[status.bond]}"
                rebalance.expire(status, _moved(rebalance, [status], text, passed=False))
            if carriers := [each for each in bonds if each.bond not in barred]:
                _bring_clock(rebalance, clock, old, carriers)
        elif spent and unused and new.clock is None:
            new.spent = spent


def _renamed(rebalance: Rebalance, status: BondStatus, old: TickerDebt) -> bool:
    """Whether the bond moved with its whole ticker."""
    facts = rebalance.facts(status)
    whole = isinstance(facts.ticker_by, TickerChanged) and facts.ticker_by.ticker is not None
    stayers = (other for other in old.bonds.values() if other.joined_group < rebalance.month)
    return whole and facts.ticker != old.ticker and not any(stayers)


def _bar(rebalance: Rebalance, move: Move, movers: Container[str]) -> str | None:
    """Why a clock cannot travel with a bond to its new ticker_debt."""
    group = move.status.group
    if group.clock:
        return None
    if group.spent:
        return f"{group.name}, whose clock has ended"
    if group.ticker not in rebalance.state.once_ig:
        live = [each for each in _residents(rebalance, move, movers) if not each.retired_by(rebalance.cutoffs.horizon)]
        if any(is_high_yield(each.score) for each in live) and not any(is_investment_grade(e.score) for e in live):
            return f"{group.ticker}, a high-yield issuer that was never investment grade"
    return None


def _residents(rebalance: Rebalance, move: Move, movers: Container[str]) -> list[Facts]:
    """The new ticker's own bonds that were issued before the day of a move."""
    facts = rebalance.facts(move.status)
    bonds = [other for group in rebalance.state.groups_of(facts.ticker) for other in group.bonds.values()]
    if not rebalance.rules.corrected(Correction.HIGH_YIELD_ISSUER):
        return [rebalance.facts(other) for other in bonds if other.joined_group < rebalance.month]
    day = (facts.ticker_by if facts.ticker != move.old.ticker else facts.terms_by[-1]).effective
    own = (rebalance.facts(other) for other in bonds if other.bond not in movers)
    return [other for other in own if other.issued < day]


def _bring_clock(rebalance: Rebalance, clock: Clock, old: TickerDebt, bonds: list[BondStatus]) -> None:
    new = bonds[0].group
    start = min(clock.start, new.clock.start) if new.clock else clock.start
    if any(status.admitted is not None for status in bonds):
        empty_since = None
    else:
        empty_since = new.clock.empty_since if new.clock else clock.empty_since or rebalance.month
    if new.clock is None or start < new.clock.start:
        text = f"took the clock of {old.name}, which runs from profile {month_text(start + 1)}"
        new.machine.fire(Trigger.CLOCK_SET, rebalance.when, _moved(rebalance, bonds, text))
    new.clock, new.spent = Clock(start, empty_since), None


def _moved(rebalance: Rebalance, bonds: list[BondStatus], text: str, *, passed: bool = True) -> Finding:
    return Finding("ticker_change", passed, text, ids(rebalance.facts(status).ticker_by for status in bonds))


def end_clocks(rebalance: Rebalance) -> None:
    """A clock ends when its months are up, or when its ticker_debt has been empty for too long."""
    holding = rebalance.rules.holding
    for group in list(rebalance.groups):
        clock = group.clock
        if clock is None or rebalance.month < clock.end(holding):
            continue
        if clock.empty_since is not None and rebalance.month < clock.start + (holding.months or 0):
            text = f"{group.name} had no member for {holding.grace_months} months after {month_text(clock.empty_since)}"
        else:
            text = f"the {holding.months} months of {group.name} from profile {month_text(clock.start + 1)} are over"
        _end(rebalance, group, clock.empty_since or rebalance.month, text)


def _end(rebalance: Rebalance, group: TickerDebt, fell_before: Month, text: str) -> None:
    cause = Finding("holding_period", False, text)
    group.clock, group.spent = None, cause
    group.machine.fire(Trigger.PERIOD_ENDED, rebalance.when, cause)
    for status in group.bonds.values():
        if status.admitted is not None or (status.fell is not None and status.fell < fell_before):
            rebalance.expire(status, cause)


def start_clock(rebalance: Rebalance, group: TickerDebt, entrants: Sequence[BondStatus]) -> None:
    """Fallen bonds start a clock where none runs. So does a fresh fall in a ticker_debt that stands empty."""
    empty_since = group.clock.empty_since if group.clock and not group.members else None
    if empty_since is not None and empty_since < rebalance.month:
        fresh = next((each.bond for each in entrants if (each.fell or 0) >= empty_since), None)
        if fresh:
            text = f"{fresh} fell after {group.name} had emptied in {month_text(empty_since)}, and began a new clock"
            _end(rebalance, group, empty_since, text)
    if group.clock is None:
        group.clock, group.spent = Clock(rebalance.month), None


def settle_clock(rebalance: Rebalance, group: TickerDebt) -> None:
    """Notes whether a ticker_debt is left empty, and when its clock will end."""
    if group.clock:
        empty_since = None if group.members else group.clock.empty_since or rebalance.month
        group.clock = Clock(group.clock.start, empty_since)
        rebalance.state.clocks_due[max(group.clock.end(rebalance.rules.holding), rebalance.month + 1)].add(group)
