"""A bond's and a ticker_debt's past as stretches of time, read from the record that a run's machines kept."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from ...engine.calendar.months import Month, first_day, month_of
from ...engine.machines.transitions import BondState, TickerDebtState, Transition
from ...engine.rebalance.day_states import DayState, DayStates
from ...engine.rulebook.tables.holding import HoldingRules
from ..bonds import EVERY_AGENCY, Bonds
from ..view import LogView
from .index_replay import IndexReplay


class Step(NamedTuple):
    """A state or a rating, which holds from a day until the next step."""

    since: date
    value: str


class Period(NamedTuple):
    """A running clock, in profile months. It stops after `ends`, which is before `last` if it may end early."""

    first: Month
    ends: Month
    last: Month


class Clock(NamedTuple):
    """A ticker_debt in one index on one day. Its `period` and `moves` are as that day's projection leaves them."""

    state: str
    rules: HoldingRules
    period: Period | None
    moves: Sequence[Transition]
    steps: list[Step]
    bonds: dict[str, DayState]


def rating_steps(view: LogView, bond: str, until: date) -> dict[str, list[Step]]:
    """Each agency's ratings of a bond from its issue, whether they were given to the bond or to its ticker."""
    bonds = Bonds(view.events_about([bond]))
    latest = bonds.on(until).facts(bond)
    steps: dict[str, list[Step]] = {agency: [] for agency in EVERY_AGENCY.agencies}
    for day in sorted(latest.grades) if latest else ():
        facts = bonds.on(until, horizon=day).facts(bond)
        if facts and not facts.retired_by(day):
            for rating in facts.ratings:
                steps[rating.agency].append(Step(day, rating.rating))
    return {agency: _distinct(given) for agency, given in steps.items() if given}


def state_steps(replay: IndexReplay, bond: str, until: date) -> list[Step]:
    """A bond's state as each rebalance left it, from its issue."""
    run = replay.watching(until, [bond])
    facts, status = run.market.facts.get(bond), run.state.statuses.get(bond)
    if facts is None or facts.issued > until:
        return []
    return _steps(Step(facts.issued, BondState.INELIGIBLE), status.machine.transitions if status else (), until)


def clock(replay: IndexReplay, ticker: str, debt_type: str, bonds: Sequence[str], day: date) -> Clock:
    """`bonds` are all that may ever have had the ticker."""
    run = replay.watching(day, bonds)
    day_states, group = DayStates(run, day), run.state.group(ticker, debt_type)
    rules = replay.rulebook.rules_at(month_of(day)).holding
    running = group.clock
    period = Period(running.start + 1, running.end(rules), running.start + (rules.months or 0)) if running else None
    known = {bond: today for bond in bonds if (today := day_states.of(bond))}
    born = min((today.facts.issued for today in known.values()), default=day)
    moves = group.machine.transitions
    return Clock(
        state=day_states.group_state(group),
        rules=rules,
        period=period,
        moves=moves,
        steps=_steps(Step(min(born, day), TickerDebtState.INACTIVE), moves, day),
        bonds={bond: today for bond, today in known.items() if today.ticker_debt == group.name},
    )


def _steps(start: Step, moves: Iterable[Transition], until: date) -> list[Step]:
    """A move counts from the first day of the profile that it was made for, and a month's last move stands."""
    states = {start.since: start.value} | {first_day(move.when.month + 1): move.after for move in moves}
    return _distinct(Step(since, str(state)) for since, state in sorted(states.items()) if since <= until)


def _distinct(steps: Iterable[Step]) -> list[Step]:
    kept: list[Step] = []
    for step in steps:
        if not kept or kept[-1].value != step.value:
            kept.append(step)
    return kept
