"""An index's whole history at a log position, worked out from a checkpoint where that is quicker.

When the log moves on, or back, only the families that the difference names are run again.
"""

from collections.abc import Callable
from datetime import date
from threading import Lock

from ...engine.calendar.months import month_end, month_of, read_month
from ...engine.profile.outcome import Outcome
from ...engine.rulebook.rulebook import Rulebook
from ...events.garbage import collector_paused
from ...events.models import FxQuoted, ScheduleChanged, Scored
from ..cache import RulebookCache
from ..view import LogView
from .families import patched
from .whole_market import whole_outcome

_CHECKPOINT = "outcome"
#: A stored checkpoint is written again once this many more records are in the log. Until then patching is cheaper.
_RECORDS_BETWEEN_CHECKPOINTS = 200


class Outcomes:
    """One rulebook's outcomes. It keeps the latest in memory, and one in the store."""

    def __init__(self, rulebook: Rulebook, cache: RulebookCache) -> None:
        self._rulebook = rulebook
        self._cache = cache
        self._lock = Lock()
        self._latest: tuple[int, Outcome] | None = None
        self._stored_at: int | None = None
        self._held: tuple[date, int, Outcome] | None = None

    def at(self, view: LogView, *, checkpoint: bool = True) -> Outcome:
        """Every rebalance to the end of the calendars. Without `checkpoint`, the store's cache is only read."""
        with self._lock, collector_paused():
            if self._latest is None and (stored := self._cache.get(_CHECKPOINT, Outcome)):
                self._latest, self._stored_at = stored, stored[0]
            moved = self._moved_on(view, *self._latest) if self._latest else None
            outcome = moved or whole_outcome(self._rulebook, view)
            if self._latest is None or view.position >= self._latest[0]:
                self._latest = view.position, outcome
                due = self._stored_at is None or view.position - self._stored_at >= _RECORDS_BETWEEN_CHECKPOINTS
                if checkpoint and due:
                    self._cache.put(_CHECKPOINT, view.position, outcome)
                    self._stored_at = view.position
            return outcome

    def held_to(self, view: LogView, day: date, whole: Callable[[], Outcome]) -> Outcome:
        """An outcome that is right through the projection on a day. The latest is kept, for when the log moves on."""
        with collector_paused():
            kept = self._held
            outcome = self._moved_on(view, *kept[1:], held=day) if kept and kept[0] == day else None
            outcome = outcome or self._held_back(view, day, whole)
        self._held = day, view.position, outcome
        return outcome

    def _held_back(self, view: LogView, day: date, whole: Callable[[], Outcome]) -> Outcome:
        """Only news later in the day's month can set a projection apart from the whole history.

        The month's entries and exits are run again even so, since their reasons cite the cut-offs.
        """
        month = month_of(day)
        if not any(read_month(each.month) == month + 1 and each.public > day for each in view.schedule_changes):
            bonds, tickers = view.announced_between(day, month_end(month))
            outcome = whole()
            moving = {bond for bond, changes in outcome.changes.items() for each in changes if each.month == month + 1}
            if held := patched(self._rulebook, view, outcome, (bonds | moving, tickers), day):
                return held
        return whole_outcome(self._rulebook, view, day)

    def _moved_on(self, view: LogView, position: int, outcome: Outcome, held: date | None = None) -> Outcome | None:
        """The outcome at a view's position, from that at another."""
        if position == view.position:
            return outcome
        changes = view.store.changes(*sorted((position, view.position)))
        if ScheduleChanged.type in changes.types or self._rulebook.asks_if_emerging:
            return None
        if Scored.type in changes.types and self._rulebook.measures:
            return None
        if not (changes.bonds or changes.tickers or FxQuoted.type in changes.types):
            return outcome
        return patched(self._rulebook, view, outcome, (changes.bonds, changes.tickers), held)
