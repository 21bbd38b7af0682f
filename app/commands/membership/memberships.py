"""Whether bonds were in an index on given days, as a back-test asks it: many times over."""

import datetime
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ....engine.calendar.months import Month, month_of
from ....events.errors import UsageError
from ....events.wording import first_few
from ...api.arguments import Day, read_day
from ...api.open_log import OpenLog, beyond_log
from ...api.options import Index, KnownAt, Rules
from ...api.rows import Rows

if TYPE_CHECKING:
    from ....replay.membership.replayer import IndexReplay


@dataclass(frozen=True, slots=True)
class Membership:
    """Whether a bond, under the name that was asked about, was in the profile of a day's month."""

    bond: str
    date: datetime.date
    member: bool


class Roster:
    """One index's membership over all time, as the log stood at `position`. It does not follow later events."""

    def __init__(self, replay: "IndexReplay", find_bond: Callable[[str, int], str]) -> None:
        self._replay = replay
        self._find_bond = find_bond
        self._bonds = {bond: bond for bond in replay.outcome.stints}

    @property
    def position(self) -> int:
        return self._replay.view.position

    def is_member(self, bond: str, as_of: Day) -> bool:
        """Whether a bond, by name, ISIN or CUSIP, is in the profile of a day's month. An unknown one is an error."""
        if bond not in self._bonds:
            self._bonds[bond] = self._find_bond(bond, self.position)
        return self._replay.is_member(self._bonds[bond], month_of(read_day(as_of)))


def roster(db: OpenLog, index: Index, *, known_at: KnownAt = None, rules: Rules = "historical") -> Roster:
    """An object that answers single questions from memory."""
    return Roster(db.replay_of_bonds(index, known_at, rules)[0], db.bond)


def membership(
    db: OpenLog,
    index: Index,
    pairs: Iterable[tuple[str, Day]] | Any,
    *,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[Membership]:
    """A row for each (bond, day) pair, in order. A DataFrame needs columns `bond` and `date`, or just two.

    A bond that the log does not know is no member, and is named in a warning.
    """
    from ....replay.membership.index_replay import require_profiles

    asked = list(_read_pairs(pairs))
    replay, position = db.replay_of_bonds(index, known_at, rules)
    names = {bond for bond, _ in asked}
    months: list[Month] = sorted({month_of(day) for _, day in asked})
    if months:
        require_profiles(months[0], months[-1])
    outcome = replay.outcome_for(names)
    bonds = {name: name for name in names if name in outcome.stints}
    if others := names - bonds.keys():
        bonds |= db.store().bonds_of(position, others)
    rows = [Membership(bond, day, outcome.holds(bonds.get(bond, ""), month_of(day))) for bond, day in asked]
    notes = beyond_log(replay, months[0], months[-1]) if months else []
    return db.answer(
        Membership,
        rows,
        position,
        warnings=_unknown(sorted(names - bonds.keys())),
        notes=notes,
        under=replay.rulebook,
    )


def _read_pairs(pairs: Any) -> Iterator[tuple[str, datetime.date]]:
    if hasattr(pairs, "itertuples"):
        if {"bond", "date"} <= set(pairs.columns):
            pairs = pairs[["bond", "date"]]
        pairs = pairs.itertuples(index=False, name=None)
    for number, pair in enumerate(pairs, 1):
        match pair:
            case (str(bond), day) if day == day and bond.isprintable():  # pandas' missing date equals nothing.
                try:
                    yield bond, read_day(day)
                except UsageError as error:
                    raise UsageError(f"Pair {number}: {error}") from None
            case _:
                raise UsageError(f"Pair {number} is {pair!r:.80}: expected a bond's name and a date.")


def _unknown(names: list[str]) -> list[str]:
    if not names:
        return []
    return [f"The log has no bond {first_few([repr(name) for name in names])}; taken as no member."]
