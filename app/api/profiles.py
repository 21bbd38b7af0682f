"""What an index holds: one profile, a range of them, and the entries and exits between them."""

from ...engine.calendar.months import month_of
from ...replay.membership.results import Change, Member
from .arguments import Day, IndexName, KnownAt, Progress, RulesChoice, read_day, read_months, unwatched
from .base import Base, beyond_log
from .rows import Rows


class Profiles(Base):
    def profile(
        self,
        index: IndexName,
        as_of: Day,
        *,
        projected: bool = False,
        known_at: KnownAt = None,
        rules: RulesChoice = "historical",
    ) -> Rows[Member]:
        """The members in the month of `as_of`, by bond. If `projected`, next month's, on what is public that day."""
        day = read_day(as_of)
        replay, position = self._replay(index, known_at, rules)
        profile = replay.projection(day) if projected else replay.profile(month_of(day))
        notes = beyond_log(replay, month_of(day), month_of(day))
        if projected:
            notes.insert(0, f"Profile {profile.month} is projected, on what was public on {day}.")
        return self._answer(
            Member, profile.members, position, warnings=profile.warnings, notes=notes, under=replay.rulebook
        )

    def history(
        self,
        index: IndexName,
        first: Day,
        last: Day,
        *,
        known_at: KnownAt = None,
        rules: RulesChoice = "historical",
        progress: Progress = unwatched,
    ) -> Rows[Member]:
        """The members of every profile from month `first` to month `last`, by month and bond."""
        start, end = read_months(first, last)
        replay, position = self._replay(index, known_at, rules)
        members: list[Member] = []
        warnings: list[str] = []
        for done, profile in enumerate(replay.profiles(start, end), 1):
            members += profile.members
            warnings += profile.warnings
            progress("Weighing profiles", done, end - start + 1)
        return self._answer(
            Member, members, position, warnings=warnings, notes=beyond_log(replay, start, end), under=replay.rulebook
        )

    def changes(
        self, index: IndexName, first: Day, last: Day, *, known_at: KnownAt = None, rules: RulesChoice = "historical"
    ) -> Rows[Change]:
        """The entries and exits in the profiles from month `first` to month `last`, each with its reason."""
        start, end = read_months(first, last)
        replay, position = self._replay(index, known_at, rules)
        return self._answer(
            Change, replay.changes(start, end), position, notes=beyond_log(replay, start, end), under=replay.rulebook
        )
