"""Where bonds stand: many in one index, or one in every index."""

from collections.abc import Iterable

from ...engine.calendar.months import month_of
from ...replay.membership.results import State
from .arguments import Day, IndexName, KnownAt, RulesChoice, read_day
from .base import Base, beyond_log, rulebook
from .rows import Rows


class States(Base):
    def state(
        self,
        index: IndexName,
        bonds: str | Iterable[str] | None = None,
        *,
        as_of: Day,
        known_at: KnownAt = None,
        rules: RulesChoice = "historical",
    ) -> Rows[State]:
        """The states on a day of one bond, of several, or of all. A bond is given by its name, ISIN or CUSIP."""
        day = read_day(as_of)
        replay, position = self._replay(index, known_at, rules)
        names = None
        if bonds is not None:
            given = [bonds] if isinstance(bonds, str) else bonds
            names = list(dict.fromkeys(self._bond(name, position) for name in given))
        states = replay.states(day, names)
        return self._answer(
            State, states, position, notes=beyond_log(replay, month_of(day), month_of(day)), under=replay.rulebook
        )

    def compare(
        self, bond: str, as_of: Day, *, known_at: KnownAt = None, rules: RulesChoice = "historical"
    ) -> Rows[State]:
        """One bond's state on a day in each of the five main indices."""
        from ...replay.rulebooks import FALLEN_ANGELS

        day = read_day(as_of)
        books = [rulebook(index, rules) for index in FALLEN_ANGELS]
        position = self._position(known_at)
        name = self._bond(bond, position)
        replays = [self._replayer().index(book, position) for book in books]
        states = [state for replay in replays for state in replay.states(day, [name])]
        return self._answer(State, states, position, notes=beyond_log(replays[0], month_of(day), month_of(day)))
