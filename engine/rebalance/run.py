"""Replays events through one rulebook, a rebalance at a time."""

from collections.abc import Collection, Iterable
from datetime import date

from ...events.models import CommitteeDecided, Event
from ..calendar.months import Month
from ..market.index_rating import Scale, scale_of
from ..market.ledger import Ledger
from ..market.market import Market
from ..market.timetable import Cutoffs, Timetable, heeds
from ..profile.outcome import Outcome
from ..rulebook.corrections import Correction
from ..rulebook.rulebook import Rulebook
from ..rulebook.tables.rules import Rules
from .candidates import open_docket
from .clocks import end_clocks
from .entering import admit_entrants, seat_guests
from .parts import fill_band
from .rebalance import Sitting
from .recording import record
from .state import Register
from .staying import IssuersElsewhere, read_the_close, remove_late, retire_the_old, review_members


def _none_elsewhere(_profile: Month, _enough: int) -> int:
    return 0


class Run:
    """Every rebalance to the end of the calendars, or to the projection on the day `held`.

    `events` are standing events in log order: the whole market, or whole families of it with every schedule change.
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
        elsewhere: IssuersElsewhere = _none_elsewhere,
    ) -> None:
        heeded = (e for e in events if type(e) is not CommitteeDecided or heeds(rulebook, e.index))
        ledger = Ledger(heeded, nothing_left_redeems=Correction.NOTHING_LEFT not in rulebook.uncorrected)
        self.rulebook = rulebook
        self.timetable = timetable = Timetable(rulebook, ledger.schedule_changes, held)
        self.market = Market(ledger, timetable, _scale(rulebook.versions[0]))
        self.register = Register()
        self._elsewhere = elsewhere
        self._watched = watched
        self._rules: Rules | None = None
        watched_months = {timetable.last, timetable.latest(timetable.last - 1)}
        for month in range(min(self.market.arrivals, default=timetable.last), timetable.last + 1):
            if cutoffs := timetable.cutoffs(month):
                self._rebalance(month, cutoffs, watched if month in watched_months else ())
            else:
                self.register.postpone(month)

    def finish(self) -> Outcome:
        """The outcome alone. The rest of the run's record is of no use afterwards."""
        for group in self.register.groups.values():
            group.bonds.clear()  # With these cycles cut, the run is freed at once and not by the garbage collector.
        return self.register.outcome

    def _rebalance(self, month: Month, cutoffs: Cutoffs, watched: Collection[str]) -> None:
        rules, market, register = self.rulebook.rules_at(month), self.market, self.register
        bonds = market.advance(month, cutoffs, _scale(rules)).union(register.bonds_due.pop(month, ()), watched)
        groups = register.clocks_due.pop(month, set())
        if rules is not self._rules:
            self._rules = rules
            bonds.update(market.facts.keys() - market.dormant)
            groups.update(group for group in register.groups.values() if group.clock)
        next_rebalance = self.timetable.after(month)
        news_may_come = (register.members or register.band) and next_rebalance in market.arrivals
        if not (bonds or groups or register.guests or news_may_come):
            return
        twins = market.ledger.twins
        bonds.update([twin for line in twins.keys() & bonds for twin in twins[line]])

        sitting = Sitting(month, cutoffs, rules, market, register)
        sitting.groups.update(dict.fromkeys(sorted(groups, key=lambda group: group.name)))
        open_docket(sitting, bonds, watched, self._watched)
        end_clocks(sitting)
        review_members(sitting)
        admit_entrants(sitting)
        retire_the_old(sitting, self._elsewhere)
        if rules.entry.investment_grade_from or register.band:
            fill_band(sitting)
        seat_guests(sitting)
        read_the_close(sitting, next_rebalance)
        if rules.schedule.late_removals != "none":
            remove_late(sitting)
        record(sitting, watched)
        sitting.checks.clear()  # Their wording refers back to the sitting, which would keep every one of them alive.


def outcome_of(rulebook: Rulebook, events: Iterable[Event], *, held: date | None = None) -> Outcome:
    """The outcome of a whole market."""
    return Run(rulebook, events, held=held).finish()


def _scale(rules: Rules) -> Scale:
    return scale_of(rules.rating.method, rules.rating.agencies)
