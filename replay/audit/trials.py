"""Finds the late news that a bond's place depends on, by replaying its family with only some of that news."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from functools import lru_cache

from ...engine.calendar.business_days import FIRST_MONTH, LAST_MONTH
from ...engine.calendar.months import Month, first_day, month_end, read_month
from ...engine.market.timetable import Timetable, heeds
from ...engine.profile.outcome import Holding, Outcome, Stint
from ...engine.rulebook.rulebook import Rulebook
from ...events.models import Event, RatingChanged, ScheduleChanged, TickerAliased
from ...events.records.aliases import Aliases, claims_in
from ...events.records.cohorts import with_cohorts
from ...events.records.ticker_aliases import TickerAliases
from ...store.log import Changes, Family
from ..membership.families import Names, run_within
from ..membership.index_replay import IndexReplay
from ..membership.profiles import rebalance_of
from ..view import id_of
from .revisions import Causes, LateRecords, Revision

#: Reads one thing about a holding, such as its amount. None is what a bond that is not on the list gives.
Aspect = Callable[[Holding], object]

#: With more revisions than this, runs of them are tried at once.
_TRIED_SINGLY = 24
#: With more revisions than this, the other bonds' ratings are first left out together.
_FEW_REVISIONS = 6
_RUNS_KEPT = 8_192


class _Case:
    """Whole families: their events as they stood, and the revisions since. A trial names revisions by their places."""

    def __init__(self, family: Family, events: list[Event], revisions: list[Revision], seqs: dict[str, int]) -> None:
        self.family = family
        self.revisions = revisions
        self._events = events
        self._seqs = seqs
        self._first_days = list(map(_first_day, revisions))
        self._rated = list(map(_bond_rated, revisions))

    def in_time(self, month: Month) -> list[int]:
        """The revisions that are dated early enough to bear on a month."""
        start = first_day(month)
        return [place for place, day in enumerate(self._first_days) if day < start]

    def nearest(self, places: Sequence[int], bond: str, month: Month) -> list[int]:
        """These revisions, less those that only rate other bonds and come too late to bear on a month.

        Such a rating reaches a bond only through a shared clock or count, so a trial without them often suffices,
        and is the same trial from one publication to the next.
        """
        start = first_day(month)
        return [n for n in places if self._first_days[n] < start or self._rated[n] in (None, bond)]

    def given(self, places: Sequence[int]) -> list[Event]:
        """The events that would stand if only these revisions had come, in log order."""
        revisions = [self.revisions[place] for place in places]
        withdrawn = {event.id for revision in revisions for event in revision.withdrawn}
        events = [event for event in self._events if event.id not in withdrawn]
        events += [event for revision in revisions for event in revision.added]
        events.sort(key=lambda event: self._seqs[id_of(event)])
        named = Aliases(claims_in(events)).resolved(events)
        return TickerAliases(events).resolved(with_cohorts(named))

    def causes(self, places: Sequence[int]) -> Causes:
        return frozenset().union(*(self.revisions[place].causes for place in places))


def _bond_rated(revision: Revision) -> str | None:
    """The bond that a revision rates, if that is all that it does."""
    bonds = {event.bond if isinstance(event, RatingChanged) else None for event in revision.withdrawn + revision.added}
    return bonds.pop() if len(bonds) == 1 else None


def _first_day(revision: Revision) -> date:
    """A schedule, a code or an alias may bear on a month of any date."""
    events = revision.withdrawn + revision.added
    if claims_in(events) or any(isinstance(event, ScheduleChanged | TickerAliased) for event in events):
        return date.min
    return min(min(event.effective, event.public) for event in events)


class FamilyRuns:
    """Replays of families inside today's index, up to the `last` profile that is asked about.

    One late event restates many months, which share these. Ask about the publications in the order of the log.
    """

    def __init__(self, today: IndexReplay, last: Month) -> None:
        self.today = today
        self.run = lru_cache(maxsize=_RUNS_KEPT)(self._run)
        self._last = last
        self._position = 0
        self._cases: dict[str, _Case] = {}

    def case_of(self, bond: str, late: LateRecords) -> _Case:
        """A bond's family. It is read again only if a record since the last publication names it."""
        rulebook = self.today.rulebook
        tied = rulebook.ties_sovereigns or rulebook.measures
        if self._cases and late.then.position != self._position:
            changes = late.now.store.changes(*sorted((self._position, late.then.position)))
            self._cases = {
                name: case for name, case in self._cases.items() if not (tied or _reaches(changes, case.family))
            }
        self._position = late.then.position
        if bond not in self._cases:
            case = _case([bond], late, rulebook)
            self._cases |= dict.fromkeys(case.family.bonds, case)
        return self._cases[bond]

    def _run(self, case: _Case, places: tuple[int, ...]) -> tuple[Timetable, dict[str, list[Stint]]]:
        events = case.given(places)
        # A rebalance looks ahead to the next, so that one is held too, unless a change of schedule may move it.
        own = (each for each in events if isinstance(each, ScheduleChanged) and heeds(self.today.rulebook, each.index))
        moved = any(read_month(change.month) in (self._last, self._last + 1) for change in own)
        held = None if moved or self._last >= LAST_MONTH else month_end(self._last)
        run = run_within(self.today.rulebook, case.family._replace(events=events), lambda _: self.today.outcome, held)
        return run.timetable, run.finish().stints


def _reaches(changes: Changes, family: Family) -> bool:
    return ScheduleChanged.type in changes.types or bool(
        changes.bonds & family.bonds or changes.tickers & family.tickers
    )


def _case(bonds: Collection[str], late: LateRecords, rulebook: Rulebook | None = None) -> _Case:
    """With all that a rulebook ties to them: every sovereign and the exchange rates, or the countries' scores."""
    tied, measures = (rulebook.ties_sovereigns, rulebook.measures) if rulebook else (False, frozenset[str]())
    then, now = late.then, late.now
    names: Names = set(bonds), set()
    if tied:
        names = now.with_sovereigns(then.with_sovereigns(names))
    stood, family = (now.store.family(view.position, bonds=names[0], tickers=names[1]) for view in (then, now))
    old = [*stood.events, *then.shared_events, *(then.exchange_rates if tied else ())]
    new = [*family.events, *now.shared_events, *(now.exchange_rates if tied else ())]
    for events, view in ((old, then), (new, now)) if measures else ():
        events += [score for score in view.scores if score.country and score.measure in measures]
    seqs = now.seqs([*old, *new])
    return _Case(family, old, late.revisions(old, new, seqs), seqs)


class Trials:
    """Questions about one profile month, between the index as it was known `then` and as it is today."""

    def __init__(self, then: IndexReplay, runs: FamilyRuns, late: LateRecords, month: Month) -> None:
        self._then = then
        self._runs = runs
        self._late = late
        self._month = month

    def of_holding(self, bond: str, aspect: Aspect) -> Causes:
        """The news that it takes to give a bond today's place on the list, in one aspect."""

        def read(timetable: Timetable, stints: Mapping[str, Sequence[Stint]]) -> object:
            profile = rebalance_of(timetable, self._month) + 1
            own = stints.get(bond, ())
            return next((aspect(holding) for first, last, holding in own if first <= profile <= last), None)

        def tried(case: _Case, places: Sequence[int]) -> object:
            return read(*self._runs.run(case, tuple(places)))

        case, today = self._runs.case_of(bond, self._late), self._runs.today
        if tried(case, []) != read(self._then.timetable, self._then.outcome.stints):
            # Only the count of issuers reaches across families, so any bond whose stay changed may be behind this.
            case = _case([bond, *self._restated_bonds()], self._late, today.rulebook)
        wanted = read(today.timetable, today.outcome.stints)

        def suffices(places: Sequence[int]) -> bool:
            return tried(case, places) == wanted

        places = case.in_time(self._month)
        if len(places) > _FEW_REVISIONS:
            narrower = (case.nearest(places, bond, month) for month in (FIRST_MONTH, *self._turning_points(bond)))
            places = next(filter(suffices, narrower), places)
        return case.causes(needed(places, suffices))

    def of_schedule(self) -> Causes:
        """The news that it takes for today's rebalance to be the one that fixes the profile."""
        case, today = _case([], self._late), self._runs.today

        def suffices(places: Sequence[int]) -> bool:
            changes = [event for event in case.given(places) if isinstance(event, ScheduleChanged)]
            timetable = Timetable(today.rulebook, changes)
            return rebalance_of(timetable, self._month) == rebalance_of(today.timetable, self._month)

        return case.causes(needed(case.in_time(self._month), suffices))

    def _turning_points(self, bond: str) -> list[Month]:
        """The last profile so far in which a bond came or went, in each version."""
        histories = (replay.outcome.changes.get(bond, ()) for replay in (self._then, self._runs.today))
        months = ([change.month for change in changes if change.month <= self._month] for changes in histories)
        return sorted({each[-1] for each in months if each})

    def _restated_bonds(self) -> list[str]:
        def stays(outcome: Outcome, bond: str) -> list[object]:
            stints = [stint for stint in outcome.stints.get(bond, ()) if stint.first <= self._month]
            return [stint._replace(last=min(stint.last, self._month)) for stint in stints]

        old, new = self._then.outcome, self._runs.today.outcome
        return [bond for bond in old.stints.keys() | new.stints.keys() if stays(old, bond) != stays(new, bond)]


def needed(revisions: list[int], suffices: Callable[[Sequence[int]], bool]) -> list[int]:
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
    return revisions
