"""An index of quoted rates at one position of the log. It has profiles and changes, but no bonds and no machines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NoReturn

from ...engine.calendar.local_markets import last_weekday
from ...engine.calendar.months import Month, month_of, month_text
from ...engine.profile.ladder import Ladder
from ...engine.profile.outcome import Outcome, Stint
from ...engine.profile.weights import Weights
from ...engine.rulebook.rulebook import Rulebook
from ...events.errors import UsageError
from ...events.models import CurveQuoted
from ..cache import RulebookCache
from ..view import LogView
from .families import Names
from .index_replay import IndexReplay, require_profiles
from .outcomes import Outcomes
from .profiles import member_of
from .results import Change, Profile


def require_bonds(rulebook: Rulebook) -> None:
    """Refuses an index of quoted rates, for a question that is about bonds."""
    if rulebook.is_ladder:
        _refuse(rulebook)


def _refuse(rulebook: Rulebook) -> NoReturn:
    raise UsageError(
        f"{rulebook.index} is worked out from quoted rates and holds no bonds, so this cannot be asked of it. "
        "`profile`, `history` and `changes` show what it holds and why, and `levels` gives its returns."
    )


class LadderReplay(IndexReplay):
    """It costs too little to be worth a cache."""

    def __init__(self, view: LogView, rulebook: Rulebook) -> None:
        cache = RulebookCache(view.store, rulebook, enabled=False)
        super().__init__(view, rulebook, Outcomes(rulebook, cache), cache)

    @cached_property
    def ladder(self) -> Ladder:
        return self.known_on(date.max)

    @cached_property
    def outcome(self) -> Outcome:
        outcome = Outcome()
        for month in self.ladder.profiles:
            newest = self.ladder.members(month)[-1].holding
            outcome.stints[newest.bond] = [Stint(month, month + self.ladder.rules.months - 1, newest)]
        return outcome

    def weights(self, first: Month, last: Month) -> Iterator[tuple[Month, date, Weights]]:
        require_profiles(first, last)
        return ((n, last_weekday(n - 1), Weights(self.ladder.members(n))) for n in range(first, last + 1))

    def profiles(self, first: Month, last: Month) -> Iterator[Profile]:
        require_profiles(first, last)
        return (self._profile(self.ladder, month) for month in range(first, last + 1))

    def projection(self, day: date) -> Profile:
        month = month_of(day)
        require_profiles(month, month + 1)
        profile = self._profile(self.known_on(day), month + 1)
        return replace(profile, fixed_on=min(day, profile.fixed_on), projected=True, beyond_log=self.beyond_log(month))

    def changes(self, first: Month, last: Month) -> list[Change]:
        require_profiles(first, last)
        return [row for month in range(first, last + 1) for row in _changes(self.ladder, month)]

    def projected_changes(self, day: date) -> list[Change]:
        return _changes(self.known_on(day), month_of(day) + 1)

    def read_only(self) -> "LadderReplay":
        return self

    def changed(self, view: LogView, names: Names, held: date | None = None) -> "LadderReplay":
        return LadderReplay(view, self.rulebook)

    def resumed(self, month: Month, day: date) -> NoReturn:
        _refuse(self.rulebook)

    def watching(self, day: date, bonds: Sequence[str], *, whole: bool = False) -> NoReturn:
        _refuse(self.rulebook)

    def known_on(self, day: date) -> Ladder:
        rules, quotes = self.rulebook.versions[-1], self.view.events_of_type(CurveQuoted)
        known = (each for each in quotes if max(each.effective, each.public) <= day)
        return Ladder(rules.ladder, rules.weights.currency, known)

    def _profile(self, ladder: Ladder, month: Month) -> Profile:
        index, text = self.rulebook.index, month_text(month)
        return Profile(
            index, text, tuple(member_of(text, each) for each in ladder.members(month)), last_weekday(month - 1),
            projected=False, beyond_log=self.beyond_log(month), issuer_cap=None, cap_raised=False,
            warnings=tuple(f"{index} {text}: {warning}" for warning in ladder.warnings(month)),
        )  # fmt: skip


def _changes(ladder: Ladder, month: Month) -> list[Change]:
    return [
        Change(month_text(month), name, ticker, "entry" if entry else "exit", cause.text, cause.rule, cause.events)
        for name, (_, ticker, entry, cause) in sorted(ladder.changes(month).items())
    ]
