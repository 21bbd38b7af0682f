"""Replays a whole market from nothing: only the bonds that can matter, and on every core where that pays."""

from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, cast

from ...engine.profile.outcome import Outcome
from ...engine.rebalance.run import Run, outcome_of
from ...engine.rebalance.selection import Family, Survey, dealt_events, needs_a_fall
from ...engine.rulebook.rulebook import Rulebook
from ...events.models import Event
from ...store.format import rating_blocks
from .. import parallel
from ..view import LogView
from .families import patched, suspensions_hold, with_rates

if TYPE_CHECKING:
    from .market_columns import MarketColumns

_COLUMNS = "columns"
#: A process for fewer events than this costs more than it saves.
_EVENTS_FOR_A_PROCESS = 40_000


def whole_outcome(rulebook: Rulebook, view: LogView, held: date | None = None) -> Outcome:
    """The outcome of every standing event in a view."""
    if rulebook.ties_sovereigns or rulebook.measures:  # These need all their bonds in one run.
        return outcome_of(rulebook, with_rates(rulebook, view, view.events()), held=held)
    if type(view) is LogView and view.position >= rating_blocks.FEWEST_RECORDS and needs_a_fall(rulebook):
        columns, survey = _columns_of(view)
        outcome = _surveyed(rulebook, view, survey, columns.events, held)
        # The columns hold stored events, and so no mortgage cohort.
        if whole := patched(rulebook, view, outcome, (set(), view.cohorts.tickers), held):
            return whole
    events = view.events()
    return _surveyed(rulebook, view, Survey(events), lambda _: events, held)


def _surveyed(
    rulebook: Rulebook, view: LogView, survey: Survey, read: Callable[[set[str]], list[Event]], held: date | None
) -> Outcome:
    """`read` gives the events of the chosen bonds, and perhaps more."""
    count = min(view.position // _EVENTS_FOR_A_PROCESS, parallel.processes()) or 1
    shards = survey.choose(rulebook, count)
    events = read({bond for shard in shards for bond in shard.bonds})
    if count > 1 and (whole := _from_shards(rulebook, dealt_events(shards, events), held)):
        return whole
    joined = Family(
        [bond for each in shards for bond in each.bonds], [name for each in shards for name in each.tickers]
    )
    return outcome_of(rulebook, dealt_events([joined], events)[0], held=held)


def _from_shards(rulebook: Rulebook, shards: list[list[Event]], held: date | None) -> Outcome | None:
    """Each is run as if the others had issuers enough. None if that turns out to be untrue."""

    def run(events: list[Event]) -> Outcome:
        return Run(rulebook, events, held=held, elsewhere=lambda _, enough: enough).finish()

    whole, *others = parallel.mapped(run, shards)
    for part in others:
        whole = whole.with_part((), part)
    return whole if suspensions_hold(rulebook, whole, held) else None


def _columns_of(view: LogView) -> tuple["MarketColumns", Survey]:
    """Kept for as long as the view is."""
    from .market_columns import MarketColumns

    if _COLUMNS not in view.derived:
        columns = MarketColumns(view)
        view.derived[_COLUMNS] = columns, Survey(columns.others.values(), columns.ratings)
    return cast(tuple[MarketColumns, Survey], view.derived[_COLUMNS])
