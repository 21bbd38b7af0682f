"""Why a bond is in an index, or out of it."""

import datetime
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from ....engine.calendar.months import month_of, month_text
from ....replay.membership.results import Explanation, RuleCheck, State
from ...api.arguments import read_day
from ...api.declaration import Command
from ...api.open_log import OpenLog, beyond_log, variant_notes
from ...api.options import AsOf, Bond, Index, KnownAt, Rules
from ...api.rows import Rows

Section = Literal["state", "bond", "rule", "projected_rule", "transition", "outlook", "event"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Statement:
    """One line of an explanation. `events` are ids in the log.

    `outcome` is a state, `pass` or `fail` for a rule, "before -> after" for a transition, or an event's type. The
    `section` is `state` for the verdict, `bond` for its terms, `rule` for a rule at the rebalance that fixed this
    month's profile, `projected_rule` for one at the next, `transition` for a move of the bond or its ticker_debt,
    `outlook` for the end of a clock, holding period or lockout, and `event` for one that is cited.
    """

    section: Section
    month: str | None = None
    date: datetime.date | None = None
    subject: str
    rule: str | None = None
    outcome: str | None = None
    text: str
    events: tuple[str, ...] = ()


class Explained(Rows[Statement]):
    """An explanation's statements, and the state that they account for."""

    def __init__(self, explanation: Explanation, *, position: int, notes: Iterable[str]) -> None:
        super().__init__(Statement, _statements(explanation), position=position, notes=notes)
        self._state = explanation.state

    @property
    def state(self) -> State:
        """The bond's state, as `Database.state` gives it."""
        return self._state


@Command(
    "Say why a bond is in an index, or out of it.\n\n"
    "Numbers in brackets refer to the events at the end. The table leaves out lines that only repeat another; CSV "
    "and JSON have a row for every statement.",
    example="explain iboxx-usd HARBOR-28 --as-of 2020-06-15",
    route="/indices/{index}/explain",
)
def explain(
    db: OpenLog, index: Index, bond: Bond, as_of: AsOf, *, known_at: KnownAt = None, rules: Rules = "historical"
) -> Explained:
    """Each rule with its inputs, each transition with its events, and when the clock or the lockout ends."""
    day = read_day(as_of)
    replay, position = db.replay_of_bonds(index, known_at, rules)
    explanation = replay.explain(db.bond(bond, position), day)
    notes = db.log_notes(position) + variant_notes(replay.rulebook)
    notes += beyond_log(replay, month_of(day), month_of(day))
    return Explained(explanation, position=position, notes=notes)


def _statements(explanation: Explanation) -> Iterator[Statement]:
    state, day = explanation.state, explanation.as_of
    bond, month = state.bond, month_text(month_of(day))
    yield Statement(section="state", month=month, date=day, subject=bond, outcome=state.state, text=state.reason)
    yield Statement(section="bond", subject=bond, text=explanation.description)
    yield from _rules("rule", bond, explanation.checks)
    yield from _rules("projected_rule", bond, explanation.projected_checks)
    for move in explanation.transitions:
        yield Statement(
            section="transition",
            month=move.month,
            date=move.day,
            subject=move.subject,
            rule=move.rule,
            outcome=f"{move.before} -> {move.after}",
            text=move.text,
            events=move.events,
        )
    for text in explanation.outlook:
        yield Statement(section="outlook", subject=bond, text=text)
    for event in explanation.events:
        text = event.text if event.announced == event.effective else f"{event.text} (announced {event.announced})"
        yield Statement(
            section="event", date=event.effective, subject=bond, outcome=event.type, text=text, events=(event.id,)
        )


def _rules(section: Section, bond: str, checks: Iterable[RuleCheck]) -> Iterator[Statement]:
    for check in checks:
        yield Statement(
            section=section,
            month=check.month,
            subject=bond,
            rule=check.rule,
            outcome="pass" if check.passed else "fail",
            text=check.text,
            events=check.events,
        )
