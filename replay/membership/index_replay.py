"""One index at one position of the log: its profiles, changes, states and explanations."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property, lru_cache
from itertools import count
from typing import NamedTuple

from ...engine.calendar.business_days import FIRST_MONTH, LAST_MONTH
from ...engine.calendar.months import Month, first_day, month_of, month_text, read_month
from ...engine.machines.findings import Finding
from ...engine.market.timetable import Timetable, heeds
from ...engine.profile.outcome import Holding, Outcome
from ...engine.profile.weights import Weights
from ...engine.rebalance.run import Run
from ...engine.returns.days import rebalancing
from ...engine.rulebook.corrections import Correction
from ...engine.rulebook.rulebook import Rulebook
from ...events.errors import UsageError
from ...events.garbage import collector_paused
from ..cache import RulebookCache
from ..view import LogView
from . import explanations
from .affected import first_day_affected
from .all_states import all_states
from .families import Names, family_for, patched, run_within, with_rates
from .markets import market_states, passed_over
from .outcomes import Outcomes
from .profiles import close_of, drifted, fixed_list, profile_of, rebalance_of, weighted
from .results import Change, Explanation, MarketState, Profile, State
from .resumption import Resumption, resumption
from .whole_market import whole_outcome

#: The calendars' first rebalance fixes this profile.
FIRST_PROFILE = FIRST_MONTH + 1
_FEW_BONDS = 10
_QUESTIONS_BEFORE_THE_WHOLE = 50


class Opening(NamedTuple):
    """A profile month, the day that fixed it, and its members."""

    month: Month
    close: date
    weights: Weights


class IndexReplay:
    """Every month here is a profile month."""

    def __init__(self, view: LogView, rulebook: Rulebook, outcomes: Outcomes, cache: RulebookCache) -> None:
        self.view = view
        self.rulebook = rulebook
        self._outcomes = outcomes
        self.cache = cache
        self._questions = count()
        self._of_families: dict[frozenset[str], Outcome] = {}
        self.held_to = lru_cache(maxsize=2)(lambda day: outcomes.held_to(view, day, lambda: self.outcome))

    @cached_property
    def outcome(self) -> Outcome:
        return self._outcomes.at(self.view)

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.rulebook, self.view.schedule_changes)

    def read_only(self) -> "IndexReplay":
        """This index, with nothing written to the cache."""
        return self._on(self.view, self._outcomes.at(self.view, checkpoint=False))

    def changed(self, view: LogView, names: Names, held: date | None = None) -> "IndexReplay":
        """This index on a view that differs from its own only in its shared events and some names' families."""
        ours, theirs = ([e for e in v.schedule_changes if heeds(self.rulebook, e.index)] for v in (self.view, view))
        if view.country_events != self.view.country_events:
            names = view.with_sovereigns(names)
        known = self.outcome
        with collector_paused():
            outcome = patched(self.rulebook, view, known, names, held) if ours == theirs else None
            return self._on(view, outcome or whole_outcome(self.rulebook, view, held))

    def _on(self, view: LogView, outcome: Outcome) -> "IndexReplay":
        """The view need be no position of the log, so no cache is used."""
        cache = RulebookCache(view.store, self.rulebook, enabled=False)
        replay = IndexReplay(view, self.rulebook, Outcomes(self.rulebook, cache), cache)
        replay.outcome = outcome
        return replay

    def beyond_log(self, month: Month) -> bool:
        """Whether the log ends before a month begins."""
        return self.view.last_day is None or self.view.last_day < first_day(month)

    def is_member(self, bond: str, month: Month) -> bool:
        require_profiles(month, month)
        return self.outcome.holds(bond, month)

    def outcome_for(self, bonds: Collection[str]) -> Outcome:
        """An outcome that is right for these bonds.

        A few are replayed with their families alone, so that nobody waits while a large ingest is taken in. Once the
        log has stood still for many such questions, one of them works out the whole, which answers the rest.
        """
        if (kept := self._of_families.get(asked := frozenset(bonds))) is not None:
            return kept
        if "outcome" in vars(self) or len(bonds) > _FEW_BONDS or next(self._questions) == _QUESTIONS_BEFORE_THE_WHOLE:
            return self.outcome
        family = family_for(self.rulebook, self.view, bonds)
        if not family:
            return self.outcome
        self._of_families[asked] = run_within(self.rulebook, family, lambda _: self.outcome).finish()
        return self._of_families[asked]

    def profile(self, month: Month) -> Profile:
        require_profiles(month, month)
        name = f"profile/{month_text(month)}"
        kept = self.cache.get(name, Profile)
        if kept and self._unchanged(kept[0], before=first_day(month)):
            return replace(kept[1], beyond_log=self.beyond_log(month))
        [profile] = self.profiles(month, month)
        if kept is None or kept[0] < self.view.position:
            self.cache.put(name, self.view.position, profile)
        return profile

    def profiles(self, first: Month, last: Month) -> Iterator[Profile]:
        index = self.rulebook.index
        return (
            self._with_review(
                profile_of(index, month, close, weights, projected=False, beyond_log=self.beyond_log(month)),
                self.outcome,
            )
            for month, close, weights in self.weights(first, last)
        )

    def weights(self, first: Month, last: Month) -> Iterator[tuple[Month, date, Weights]]:
        """Each month with the day that fixed it, and its members. One called off carries the holdings over."""
        require_profiles(first, last)
        fixed = {month: rebalance_of(self.timetable, month) for month in range(first, last + 1)}
        lists = dict(self.outcome.fixed_lists(fixed[first] + 1, last))
        return (
            (month, *self._weigh(self.timetable, held, month - 1, lists[held + 1])) for month, held in fixed.items()
        )

    def openings(self, first: Month, last: Month) -> Iterator[tuple[Month, date, Weights]]:
        """As `weights`. The latest month asked for is kept, so that a new day's returns need no outcome."""
        kept = self.cache.get("opening", Opening)
        if kept and first == last == kept[1].month and self._unchanged(kept[0], before=first_day(last)):
            yield kept[1]
            return
        for opening in map(Opening._make, self.weights(first, last)):
            current = opening.month == last and self.cache.enabled and not self.beyond_log(last)
            if current and (kept is None or (kept[0], kept[1].month) < (self.view.position, last)):
                self.cache.put("opening", self.view.position, opening)
            yield opening

    def projection(self, day: date) -> Profile:
        """The next rebalance, with every cut-off held to a day."""
        month = _month_of(day)
        close, weights = self.projected_weights(day)
        beyond = self.beyond_log(month)
        profile = profile_of(self.rulebook.index, month + 1, close, weights, projected=True, beyond_log=beyond)
        return self._with_review(profile, self.held_to(day))

    def projected_weights(self, day: date) -> tuple[date, Weights]:
        """The day whose prices a projection takes, and its members."""
        month = _month_of(day)
        timetable = Timetable(self.rulebook, self.view.schedule_changes, day)
        rebalance = rebalance_of(timetable, month + 1)
        return self._weigh(timetable, rebalance, month, fixed_list(self.held_to(day), rebalance))

    def _with_review(self, profile: Profile, outcome: Outcome) -> Profile:
        """A profile with the warning of the review of markets that was held as it was fixed."""
        more = (f"{profile.index} {profile.month}: {text}" for text in passed_over(outcome, read_month(profile.month)))
        return replace(profile, warnings=(*profile.warnings, *more))

    def profile_on(self, day: date, *, projected: bool) -> Profile:
        return self.projection(day) if projected else self.profile(month_of(day))

    def changes(self, first: Month, last: Month) -> list[Change]:
        """Entries and exits, by month and bond."""
        require_profiles(first, last)
        return _changes(self.outcome, first, last)

    def projected_changes(self, day: date) -> list[Change]:
        """The entries and exits of the projection on a day, by bond."""
        month = _month_of(day) + 1
        return _changes(self.held_to(day), month, month)

    def states(self, day: date, bonds: Sequence[str] | None = None) -> list[State]:
        """The states of some bonds in the order given, or of all that are known on the day, by bond."""
        with collector_paused():
            before = self.timetable.latest(_month_of(day) - 1) - 1
            if bonds is None and (resumed := self.resumed(before, day)):
                return all_states(self, resumed, day)
            named = self.view.bond_names() if bonds is None else bonds
            run = self.watching(day, named, whole=bonds is None)
            return explanations.states(run, day, named, unknown_too=bonds is not None)

    def markets(self, day: date) -> tuple[list[MarketState], list[str]]:
        """Each market's state on a day, by country, and the warnings of the latest review."""
        run = self.watching(day, [])
        months = range(month_of(day) + 1, FIRST_MONTH, -1)
        reviewed = next((p for p in months if (p - 1) % 12 + 1 in self.rulebook.rules_at(p - 1).markets.reviews), 0)
        return market_states(run, day, self.timetable), list(passed_over(run.state.outcome, reviewed))

    def resumed(self, month: Month, day: date) -> Resumption | None:
        """The machines as a month's rebalance left them, or one shortly before, with the news up to a day."""
        return resumption(self, self.cache, month, day)

    def known_through(self, day: date) -> Callable[[Month], Outcome]:
        """For each profile, an outcome that is right for it as it is known on a day."""
        return lambda profile: self.held_to(day) if profile > month_of(day) else self.outcome

    def explain(self, bond: str, day: date) -> Explanation:
        with collector_paused():
            return explanations.explanation(self.watching(day, [bond]), bond, day)

    def findings(self, day: date, bonds: Sequence[str], *, projected: bool) -> dict[str, list[Finding]]:
        """What each rule found of some bonds: for the profile of a day's month, or for the projection on that day."""
        run = self.watching(day, bonds)
        rebalance = run.timetable.latest(month_of(day) if projected else month_of(day) - 1)
        return {bond: run.state.findings.get(bond, {}).get(rebalance, []) for bond in bonds}

    @collector_paused()
    def watching(self, day: date, bonds: Sequence[str], *, whole: bool = False) -> Run:
        """Replays the families of some bonds up to the projection on a day, keeping what each rule found."""
        _month_of(day)
        if whole or (family := family_for(self.rulebook, self.view, bonds)) is None:
            events = with_rates(self.rulebook, self.view, self.view.events())
            return Run(self.rulebook, events, held=day, watched=set(bonds))
        return run_within(self.rulebook, family, self.known_through(day), day, {*bonds})

    def _weigh(
        self, timetable: Timetable, rebalance: Month, due: Month, holdings: list[Holding]
    ) -> tuple[date, Weights]:
        """The weights at the end of the month `due`, of the list that was fixed then or at an earlier rebalance."""
        close = close_of(timetable, rebalance)
        weights, rules = weighted(self.view, self.rulebook, rebalance, close, holdings), self.rulebook.rules_at(due)
        if due == rebalance or not rules.corrected(Correction.CALLED_OFF_DRIFT):
            return close, weights
        day = timetable.price_day(due)
        opening = rebalancing(rebalance, close, self.rulebook.rules_at(rebalance))
        return day, drifted(self.view, rules, weights, opening, rebalancing(due, day, rules))

    def first_difference(self, position: int) -> date:
        """The log at another position says the same as here about every day before this one."""
        if position == self.view.position:
            return date.max
        return first_day_affected(self.view.store, *sorted((position, self.view.position)))

    def _unchanged(self, position: int, before: date) -> bool:
        return self.first_difference(position) >= before


def _changes(outcome: Outcome, first: Month, last: Month) -> list[Change]:
    rows = [
        Change(month_text(month), bond, ticker, "entry" if entry else "exit", cause.text, cause.rule, cause.events)
        for bond, changes in outcome.changes.items()
        for month, ticker, entry, cause in changes
        if first <= month <= last
    ]
    return sorted(rows, key=lambda row: (row.month, row.bond))


def _month_of(day: date) -> Month:
    month = month_of(day)
    require_profiles(month, month)
    return month


def require_profiles(first: Month, last: Month) -> None:
    if not FIRST_PROFILE <= first <= last <= LAST_MONTH:
        if first > last:
            raise UsageError(f"The range runs backwards: {month_text(first)} is after {month_text(last)}.")
        outside = first if first < FIRST_PROFILE else last
        raise UsageError(
            f"{month_text(outside)} is outside the business-day calendars, "
            f"which give profiles from {month_text(FIRST_PROFILE)} to {month_text(LAST_MONTH)}."
        )
