"""Finds the late news that a bond's place depends on, by replaying its family with only some of that news."""

from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from ...engine.calendar.months import Month, first_day
from ...engine.market.timetable import Timetable
from ...engine.profile.outcome import Holding, Outcome
from ...events.models import Event, ScheduleChanged
from ...events.records.aliases import Aliases, claims_in
from ...store.log import Family
from ..membership.families import run_within
from ..membership.index_replay import IndexReplay
from ..membership.profiles import rebalance_of
from ..view import id_of
from .revisions import Causes, LateRecords, Revision

#: Reads one thing about a holding, such as its amount. None is what a bond that is not on the list gives.
Aspect = Callable[[Holding], object]

#: With more revisions than this, runs of them are tried at once.
_TRIED_SINGLY = 24
_RUNS_KEPT = 512


class _Case(NamedTuple):
    """Whole families: their events as they stood, the revisions since, and the place of each event in the log."""

    bonds: frozenset[str]
    events: list[Event]
    revisions: list[Revision]
    seqs: dict[str, int]

    def given(self, revisions: Sequence[Revision]) -> tuple[Event, ...]:
        """The events that would stand if only these revisions had come, in log order."""
        withdrawn = {event.id for revision in revisions for event in revision.withdrawn}
        events = [event for event in self.events if event.id not in withdrawn]
        events += [event for revision in revisions for event in revision.added]
        events.sort(key=lambda event: self.seqs[id_of(event)])
        return tuple(Aliases(claims_in(events)).resolved(events))


class FamilyRuns:
    """Replays of families inside today's index. One late event restates many months, which share these."""

    def __init__(self, today: IndexReplay) -> None:
        self.today = today
        self.run = lru_cache(maxsize=_RUNS_KEPT)(self._run)

    def _run(self, bonds: frozenset[str], events: tuple[Event, ...]) -> tuple[Timetable, Outcome]:
        run = run_within(self.today.rulebook, Family(set(bonds), set(), list(events)), lambda _: self.today.outcome)
        return run.timetable, run.finish()


class Trials:
    """Questions about one profile month, between the index as it was known `then` and as it is today."""

    def __init__(self, then: IndexReplay, runs: FamilyRuns, late: LateRecords, month: Month) -> None:
        self._then = then
        self._runs = runs
        self._late = late
        self._month = month
        self._cases: dict[str, _Case] = {}

    def of_holding(self, bond: str, aspect: Aspect) -> Causes:
        """The news that it takes to give a bond today's place on the list, in one aspect."""

        def read(timetable: Timetable, outcome: Outcome) -> object:
            profile = rebalance_of(timetable, self._month) + 1
            stints = outcome.stints.get(bond, ())
            return next((aspect(holding) for first, last, holding in stints if first <= profile <= last), None)

        def tried(case: _Case, revisions: Sequence[Revision]) -> object:
            return read(*self._runs.run(case.bonds, case.given(revisions)))

        if bond not in self._cases:
            family = self._case([bond])
            self._cases |= dict.fromkeys(family.bonds, family)
        case, today = self._cases[bond], self._runs.today
        if tried(case, []) != read(self._then.timetable, self._then.outcome):
            # Only the count of issuers reaches across families, so any bond whose stay changed may be behind this.
            case = self._case([bond, *self._restated_bonds()])
        wanted = read(today.timetable, today.outcome)
        return _needed(case.revisions, lambda revisions: tried(case, revisions) == wanted)

    def of_schedule(self) -> Causes:
        """The news that it takes for today's rebalance to be the one that fixes the profile."""
        case, today = self._case([]), self._runs.today

        def suffices(revisions: Sequence[Revision]) -> bool:
            changes = [event for event in case.given(revisions) if isinstance(event, ScheduleChanged)]
            timetable = Timetable(today.rulebook, changes)
            return rebalance_of(timetable, self._month) == rebalance_of(today.timetable, self._month)

        return _needed(case.revisions, suffices)

    def _case(self, bonds: Collection[str]) -> _Case:
        then, now = self._late.then, self._late.now
        family = now.store.family(now.position, bonds=bonds)
        old = [*now.store.family(then.position, bonds=bonds).events, *then.schedule_changes]
        new = [*family.events, *now.schedule_changes]
        seqs = now.seqs([*old, *new])
        revisions = [each for each in self._late.revisions(old, new, seqs) if self._in_time(each)]
        return _Case(frozenset(family.bonds), old, revisions, seqs)

    def _in_time(self, revision: Revision) -> bool:
        """Whether a revision is dated early enough to bear on the month. A schedule or a code may, at any date."""
        events = revision.withdrawn + revision.added
        return bool(claims_in(events)) or any(
            isinstance(event, ScheduleChanged) or min(event.effective, event.public) < first_day(self._month)
            for event in events
        )

    def _restated_bonds(self) -> list[str]:
        def stays(outcome: Outcome, bond: str) -> list[object]:
            stints = [stint for stint in outcome.stints.get(bond, ()) if stint.first <= self._month]
            return [stint._replace(last=min(stint.last, self._month)) for stint in stints]

        old, new = self._then.outcome, self._runs.today.outcome
        return [bond for bond in old.stints.keys() | new.stints.keys() if stays(old, bond) != stays(new, bond)]


def _needed(revisions: list[Revision], suffices: Callable[[Sequence[Revision]], bool]) -> Causes:
    """Drops revisions until none of the rest can be spared.

    The latest goes first, so that a downgrade is kept rather than its later affirmation.
    """
    size = len(revisions)
    while revisions:
        size = max(size // 2, 1) if len(revisions) > _TRIED_SINGLY else 1
        count = len(revisions)
        for start in reversed(range(0, count, size)):
            rest = revisions[:start] + revisions[start + size :]
            if suffices(rest):
                revisions = rest
        if size == 1 and len(revisions) == count:
            break
    return frozenset().union(*(revision.causes for revision in revisions))
