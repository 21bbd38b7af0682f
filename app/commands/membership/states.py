"""Where bonds stand: many in one index, or one in every index. And where an index's markets stand."""

from collections.abc import Iterable
from typing import Annotated

from ....engine.calendar.months import month_of
from ....events.errors import UsageError
from ....replay.membership.results import MarketState, State
from ...api.arguments import read_day
from ...api.declaration import Argument, Command
from ...api.open_log import OpenLog, beyond_log, rulebook
from ...api.options import AsOf, Bond, Index, KnownAt, Rules
from ...api.rows import Rows

COMPARED_COLUMNS = ("index", "state", "reason")

Bonds = Annotated[
    str | Iterable[str] | None, Argument("Names, ISINs or CUSIPs; every bond if none.", "BOND", name="bond", many=True)
]


@Command(
    "Show the state of bonds in an index on a day.",
    example="state iboxx-usd HARBOR-28 --as-of 2020-03-20",
    route="/indices/{index}/state",
    columns=("bond", "state", "ticker_debt", "ticker_debt_state", "reason"),
)
def state(
    db: OpenLog,
    index: Index,
    bonds: Bonds = None,
    *,
    as_of: AsOf,
    known_at: KnownAt = None,
    rules: Rules = "historical",
) -> Rows[State]:
    """The states on a day of one bond, of several, or of all. A bond is given by its name, ISIN or CUSIP."""
    day = read_day(as_of)
    replay, position = db.replay_of_bonds(index, known_at, rules)
    names = None
    if bonds is not None:
        given = [bonds] if isinstance(bonds, str) else bonds
        names = list(dict.fromkeys(db.bond(name, position) for name in given))
    states = replay.states(day, names)
    return db.answer(
        State, states, position, notes=beyond_log(replay, month_of(day), month_of(day)), under=replay.rulebook
    )


@Command(
    "Show the state of each government bond market in an index on a day.",
    example="markets ftse-wgbi --as-of 2020-04-15",
    route="/indices/{index}/markets",
    columns=("country", "state", "reason"),
)
def markets(
    db: OpenLog, index: Index, as_of: AsOf, *, known_at: KnownAt = None, rules: Rules = "historical"
) -> Rows[MarketState]:
    """The state on a day of each market that has a bond, a classification or a decision in the log, by country."""
    day = read_day(as_of)
    replay, position = db.replay_of_bonds(index, known_at, rules)
    if not replay.rulebook.has_markets:
        raise UsageError(f"{replay.rulebook.index} has no market criteria: expected an index such as ftse-wgbi.")
    states, warnings = replay.markets(day)
    notes = beyond_log(replay, month_of(day), month_of(day))
    return db.answer(MarketState, states, position, warnings=warnings, notes=notes, under=replay.rulebook)


@Command(
    "Show one bond in every index, side by side.\n\nThese are the five indices of fallen angels.",
    example="compare HARBOR-28 --as-of 2020-06-15",
    route="/compare",
    columns=COMPARED_COLUMNS,
)
def compare(
    db: OpenLog, bond: Bond, as_of: AsOf, *, known_at: KnownAt = None, rules: Rules = "historical"
) -> Rows[State]:
    """One bond's state on a day in each of the five main indices."""
    from ....replay.rulebooks import FALLEN_ANGELS

    day = read_day(as_of)
    books = [rulebook(index, rules) for index in FALLEN_ANGELS]
    position = db.position(known_at)
    name = db.bond(bond, position)
    replays = [db.replayer().index(book, position) for book in books]
    states = [state for replay in replays for state in replay.states(day, [name])]
    return db.answer(State, states, position, notes=beyond_log(replays[0], month_of(day), month_of(day)))
