"""The way into a replay. It lives as long as its store, and remembers the latest answers."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Generic, TypeVar

from ...engine.rulebook.rulebook import Rulebook
from ...store.log import Store
from ..cache import RulebookCache
from ..view import LogView
from .index_replay import IndexReplay
from .ladder_replay import LadderReplay
from .outcomes import Outcomes

__all__ = ["IndexReplay", "Replayer"]

_T = TypeVar("_T")


class Replayer:
    """Threads may share one. With `cached=False` it neither reads nor writes the store's cache."""

    def __init__(self, store: Store, *, cached: bool = True) -> None:
        self.store = store
        self._cached = cached
        self._lock = Lock()
        self._views: _Recent[LogView] = _Recent(2)
        self._outcomes: _Recent[Outcomes] = _Recent(32)
        self._replays: _Recent[IndexReplay] = _Recent(12)

    def view(self, position: int) -> LogView:
        """The log at a position."""
        with self._lock:
            return self._views.get(position, lambda: LogView(self.store, position))

    def index(self, rulebook: Rulebook, position: int) -> IndexReplay:
        """One index at a position."""
        view = self.view(position)

        def start() -> IndexReplay:
            if rulebook.is_ladder:
                return LadderReplay(view, rulebook)
            cache = RulebookCache(self.store, rulebook, enabled=self._cached and not rulebook.uncorrected)
            outcomes = self._outcomes.get(rulebook.digest, lambda: Outcomes(rulebook, cache))
            return IndexReplay(view, rulebook, outcomes, cache)

        with self._lock:
            return self._replays.get((rulebook.digest, position), start)


class _Recent(Generic[_T]):
    """The last few values used, by key."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, _T] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], _T]) -> _T:
        if key not in self._values:
            self._values[key] = make()
            if len(self._values) > self._size:
                self._values.popitem(last=False)
        self._values.move_to_end(key)
        return self._values[key]
