"""Replays events through one rulebook, a rebalance at a time."""

from collections.abc import Callable, Collection, Iterable
from datetime import date

from ...events.models import CommitteeDecided, Event, FxQuoted, Scored
from ..calendar.months import Month
from ..market.index_rating import Scale, scale_of
from ..market.ledger import Ledger
from ..market.market import Market
from ..market.scores import ScoreBook
from ..market.timetable import Cutoffs, Timetable, heeds
from ..profile.outcome import Outcome
from ..rulebook.corrections import Correction
from ..rulebook.rulebook import Rulebook
from ..rulebook.tables.rules import Rules
from .candidates import find_candidates
from .choice.step import Choice
from .clocks import end_clocks
from .entering import admit_entrants, apply_inclusions
from .markets.step import Markets
from .parts import fill_parts
from .rebalance import IssuersElsewhere, Rebalance
from .recording import record
from .state import IndexState
from .staying import end_holding_periods, read_the_close, remove_late, review_members

#: The steps between finding the candidates and recording the result, in order, each with what switches it on.
_STEPS: tuple[tuple[Callable[[Rebalance], None], Callable[[Rules], object]], ...] = (
    (end_clocks, lambda rules: rules.holding.by == "ticker_debt"),
    (review_members, lambda _: True),
    (admit_entrants, lambda _: True),
    (end_holding_periods, lambda rules: rules.holding.by == "bond" and rules.holding.months),
    (fill_parts, lambda rules: rules.parts),
    (apply_inclusions, lambda _: True),
    (read_the_close, lambda _: True),
    (remove_late, lambda rules: rules.schedule.late_removals != "none"),
)


def none_elsewhere(_profile: Month, _enough: int) -> int:
    return 0


class Run:
    """Every rebalance to the end of the calendars, or to the projection on the day `held`.

    `events` are standing events in log order: the whole market, or whole families of it with every schedule change.
    With market criteria they must include every sovereign bond, every country's events and the exchange rates.
    With a rule of choice they must include every sovereign bond.
    Under screens or tilts by scores they must include the scores.
    Each rule's finding is kept for the `watched` bonds, at the last rebalance and at the one that fixed the profile
    before it.
    """

    def __init__(
        self,
        rulebook: Rulebook,
        events: Iterable[Event],
        *,
        held: date | None = None,
        watched: Collection[str] = (),
        elsewhere: IssuersElsewhere = none_elsewhere,
    ) -> None:
        scores: list[Scored] = []
        if rulebook.measures:
            given = list(events)
            scores = [each for each in given if type(each) is Scored and each.measure in rulebook.measures]
            events = [each for each in given if type(each) is not Scored]
        stated = list(events) if rulebook.has_markets else []
        if stated:
            events = (event for event in stated if type(event) is not FxQuoted)
        heeded = (e for e in events if type(e) is not CommitteeDecided or heeds(rulebook, e.index))
        ledger = Ledger(
            heeded,
            nothing_left_redeems=Correction.NOTHING_LEFT not in rulebook.uncorrected,
            conventions=Correction.MARKET_CONVENTIONS not in rulebook.uncorrected,
        )
        self.rulebook = rulebook
        self.timetable = timetable = Timetable(rulebook, ledger.schedule_changes, held)
        self.market = Market(ledger, timetable, _scale(rulebook.versions[0]))
        self.scores = ScoreBook(scores, ledger, timetable) if rulebook.measures else None
        self.state = IndexState()
        self._steps = [step for step, is_on in _STEPS if any(map(is_on, rulebook.versions))]
        self.markets = Markets(rulebook, stated, timetable) if rulebook.has_markets else None
        if rulebook.has_choice:
            self._steps.insert(0, Choice().step)
        if self.markets:
            self._steps.insert(0, self.markets.step)
        self._elsewhere = elsewhere
        self._watched = watched
        self._rules: Rules | None = None
        for month in range(self._begin(), timetable.last + 1):
            if cutoffs := timetable.cutoffs(month):
                self._rebalance(month, cutoffs, self._watched_at(month))
            else:
                self.state.postpone(month)

    def finish(self) -> Outcome:
        """The outcome alone. The rest of the run's record is of no use afterwards."""
        for group in self.state.groups.values():
            group.bonds.clear()  # With these cycles cut, the run is freed at once and not by the garbage collector.
        return self.state.outcome

    def _begin(self) -> Month:
        """The first rebalance. This, and the next three methods, are what a checkpoint changes."""
        return min(self.market.arrivals, default=self.timetable.last)

    def _due(self, bonds: set[str]) -> set[str]:
        return bonds

    def _watched_at(self, month: Month) -> Collection[str]:
        last = self.timetable.last
        return self._watched if self._watched and month in (last, self.timetable.latest(last - 1)) else ()

    def _close(self, rebalance: Rebalance, bonds: set[str], watched: Collection[str]) -> None:
        record(rebalance, watched)

    def _rebalance(self, month: Month, cutoffs: Cutoffs, watched: Collection[str]) -> None:
        rules, market, state = self.rulebook.rules_at(month), self.market, self.state
        reclassified = market.reclassified(month) if self.rulebook.asks_if_emerging else ()
        bonds = market.advance(month, cutoffs, _scale(rules)).union(
            state.bonds_due.pop(month, ()), watched, reclassified
        )
        if self.scores:
            bonds.update(set(self.scores.rescored(month, market.facts.values())) - market.retired)
        groups = state.clocks_due.pop(month, set())
        if rules is not self._rules:
            self._rules = rules
            bonds.update(market.facts.keys() - market.retired)
            groups.update(group for group in state.groups.values() if group.clock)
        next_rebalance = self.timetable.after(month)
        news_may_come = (state.members or state.in_parts) and next_rebalance in market.arrivals
        if not (bonds or groups or state.inclusions or news_may_come or self.rulebook.ties_sovereigns):
            return
        twins = market.ledger.twins
        bonds.update([twin for line in twins.keys() & bonds for twin in twins[line]])

        is_last = next_rebalance > self.timetable.last
        rebalance = Rebalance(month, cutoffs, rules, market, state, next_rebalance, is_last, self._elsewhere)
        rebalance.fixing, rebalance.scores = self.timetable.fixing(month), self.scores
        rebalance.groups.update(dict.fromkeys(sorted(groups, key=lambda group: group.name)))
        find_candidates(rebalance, self._due(bonds), watched, self._watched)
        for step in self._steps:
            step(rebalance)
        self._close(rebalance, bonds, watched)
        rebalance.checks.clear()  # Their wording refers back to the rebalance, which would keep them all alive.


def outcome_of(rulebook: Rulebook, events: Iterable[Event], *, held: date | None = None) -> Outcome:
    """The outcome of a whole market."""
    return Run(rulebook, events, held=held).finish()


def _scale(rules: Rules) -> Scale:
    return scale_of(rules.rating.method, rules.rating.agencies)
