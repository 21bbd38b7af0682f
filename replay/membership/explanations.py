"""States and explanations, read from the record that a run's state machines kept."""

from collections.abc import Iterable, Iterator
from datetime import date

from ...engine.calendar.months import Month, month_of, month_text
from ...engine.machines import transitions as machines
from ...engine.machines.findings import money, rated
from ...engine.market.facts import Facts
from ...engine.rebalance.day_states import DayState, DayStates
from ...engine.rebalance.markets.status import MarketStatus
from ...engine.rebalance.run import Run
from ...engine.rebalance.state import BondStatus
from ...events.models import Event, Issued
from ...events.records.cohorts import as_stated
from ...events.records.encoding import record
from .results import CitedEvent, Explanation, RuleCheck, State, Transition

_NOT_DESCRIBED = ("type", "effective", "announced", "id", "source")
_ISSUE_SUMMARY = ("bond", "ticker", "amount", "coupon", "maturity")


def states(run: Run, day: date, bonds: Iterable[str], *, unknown_too: bool) -> list[State]:
    """The state of each bond. One that is not yet known on the day is left out, unless `unknown_too`."""
    day_states = DayStates(run, day)
    found = ((bond, day_states.of(bond)) for bond in bonds)
    return [_state(run, day_states, bond, today) for bond, today in found if today or unknown_too]


def _state(run: Run, day_states: DayStates, bond: str, today: DayState | None) -> State:
    index = run.rulebook.index
    if today:
        return State(index, bond, str(today.state), today.reason, today.ticker_debt, str(today.ticker_debt_state))
    ledger = run.market.ledger
    own = (ledger.events[place] for place in ledger.of_bond.get(bond, ()))
    issue = next((event for event in own if isinstance(event, Issued)), None)
    if issue is None:
        return State(index, bond, "ineligible", "the log holds no issue of this bond", "", "inactive")
    reason = f"not yet issued, as far as is public on {day_states.day}"
    if issue.public <= day_states.day:
        reason = f"not yet issued: it first settles on {issue.effective}, public on {issue.public}"
    group = run.state.group(issue.ticker, issue.ranks_as() or "senior")
    return State(index, bond, "ineligible", reason, group.name, str(day_states.group_state(group)))


def explanation(run: Run, bond: str, day: date) -> Explanation:
    """Why a bond is in or out on the day that the run is held to."""
    month, day_states, ledger = month_of(day), DayStates(run, day), run.market.ledger
    today, status = day_states.of(bond), run.state.statuses.get(bond)
    checks = _checks(run, bond, run.timetable.latest(month - 1))
    projected = _checks(run, bond, month)
    transitions = tuple(_transitions(status, run.state.market_of.get(bond), month)) if status else ()
    cited = {event for each in (*checks, *projected) for event in each.events}
    cited.update(event for each in transitions for event in each.events)
    events = as_stated(ledger.stated.get(place, event) for place, event in enumerate(ledger.events))
    events += run.markets.exchange_rates if run.markets else ()
    events += run.scores.events if run.scores else ()
    return Explanation(
        state=_state(run, day_states, bond, today),
        as_of=day,
        description=_description(today.facts, day_states.last_rated(today.facts)) if today else bond,
        checks=checks,
        projected_checks=projected,
        transitions=transitions,
        outlook=tuple(day_states.outlook(bond)),
        events=tuple(cite(event) for event in events if event.id in cited),
    )


def _checks(run: Run, bond: str, rebalance: Month) -> tuple[RuleCheck, ...]:
    findings = run.state.findings.get(bond, {}).get(rebalance, [])
    return tuple(RuleCheck(month_text(rebalance + 1), *finding) for finding in findings)


def _transitions(status: BondStatus, market: MarketStatus | None, projection: Month) -> Iterator[Transition]:
    """The bond's own, its market's, and those of each ticker_debt up to the time that the bond moved on from it."""
    moves: list[tuple[str, machines.Transition]] = []
    if market:
        moves += [(f"market {market.country}", each) for each in market.machine.transitions]
    moves += [(status.bond, each) for each in status.machine.transitions]
    for group, until in {**dict(status.former_groups), status.group: projection}.items():
        moves += [(group.name, each) for each in group.machine.transitions if each.when.month <= until]
    for subject, (when, trigger, before, after, cause) in sorted(moves, key=lambda move: move[1].when.month):
        text = f"projected: {cause.text}" if when.month == projection else cause.text
        yield Transition(
            month_text(when.month + 1), when.day, subject, str(trigger), str(before), str(after), cause.rule, text,
            cause.events,
        )  # fmt: skip


def _description(facts: Facts, last_rated: Facts) -> str:
    terms = facts.terms
    amount = "no amount" if facts.amount is None else money(terms.currency, facts.amount)
    name = f"{terms.issuer or facts.ticker} {terms.coupon}% {terms.maturity or 'perpetual'}"
    return f"{name}, {terms.debt_type}, {amount}, rated {rated(last_rated.score, last_rated.rated_by)}"


def cite(event: Event) -> CitedEvent:
    """An event in a few words."""
    stated = record(event)
    names = _ISSUE_SUMMARY if isinstance(event, Issued) else [name for name in stated if name not in _NOT_DESCRIBED]
    text = " ".join(f"{name}={stated[name]}" for name in names if name in stated)
    return CitedEvent(event.id or "", event.type, event.effective, event.public, text)
