"""An explanation as a few lines to read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from ...api.declaration import Given
from ...commands.membership.explanations import Explained, Statement
from ...formats import harmless, plain
from ..streams import terminal_width
from ..table import aligned

_Lines = Sequence[Sequence[str]]


def text(explained: Explained, given: Given) -> str:
    """The verdict, then its grounds. Events are cited by number, and listed at the end with their ids."""
    of: dict[str, list[Statement]] = defaultdict(list)
    for statement in explained:
        of[statement.section].append(statement)
    numbers = {event.events[0]: number for number, event in enumerate(of["event"], 1)}

    def cited(statement: Statement) -> str:
        in_order = sorted(statement.events, key=lambda event: numbers.get(event, 0))
        marks = ", ".join(str(numbers.get(event, event)) for event in in_order)
        return f"{statement.text} [{marks}]" if marks else statement.text

    def rules(checks: Sequence[Statement]) -> _Lines:
        return [("pass" if check.outcome == "pass" else "FAIL", plain(check.rule), cited(check)) for check in checks]

    state = explained.state
    verdict = f"{state.bond} in {state.index} on {of['state'][0].date}: {state.state}"
    about = [
        ("why", state.reason),
        ("bond", of["bond"][0].text),
        ("ticker_debt", f"{state.ticker_debt}: {state.ticker_debt_state}"),
    ]
    parts: list[tuple[str, _Lines]] = [(verdict, about)]
    if of["rule"]:
        parts.append((f"Rules for profile {of['rule'][0].month}", rules(of["rule"])))
    if of["projected_rule"]:
        heading, news = _next_rebalance(of["rule"], of["projected_rule"])
        parts.append((heading, rules(news)))
    moves: _Lines = [
        (plain(move.date), move.subject, plain(move.outcome), cited(move)) for move in _told_once(of["transition"])
    ]
    outlook: _Lines = [(line.text,) for line in of["outlook"]]
    events: _Lines = [
        (f"[{numbers[event.events[0]]}]", plain(event.date), event.events[0], event.text) for event in of["event"]
    ]
    for heading, lines in (("Transitions", moves), ("Outlook", outlook), ("Events", events)):
        if lines:
            parts.append((heading, lines))
    return "\n".join(f"{harmless(heading)}\n{aligned(lines, terminal_width())}" for heading, lines in parts)


def _told_once(moves: Sequence[Statement]) -> Iterator[Statement]:
    """Leaves out a move that changes no state if the next one gives the same cause, as a fall and its entry do."""
    for move, following in zip_longest(moves, moves[1:]):
        before, _, after = plain(move.outcome).partition(" -> ")
        if before != after or following is None or replace(following, outcome=move.outcome, rule=move.rule) != move:
            yield move


def _next_rebalance(fixed: Sequence[Statement], projected: Sequence[Statement]) -> tuple[str, Sequence[Statement]]:
    """A heading, and those of the projection's rules that tell the reader something new."""
    heading = f"Projected for profile {projected[0].month}"
    if not fixed:
        return heading, projected
    before = {(check.rule, check.outcome, check.events) for check in fixed}
    news = [check for check in projected if (check.rule, check.outcome, check.events) not in before]
    failed = sum(check.outcome == "fail" for check in projected)
    heading += ": every rule passes" if not failed else f": {failed} of {len(projected)} rules fail"
    return heading + (". What is new:" if news else ", as above."), news
