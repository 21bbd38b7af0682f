"""Works out each cached answer again from the log alone. A checksum only shows damage: anyone can recompute one."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import msgspec

from ...engine.calendar.months import read_month
from ...engine.profile.outcome import Outcome
from ...engine.rulebook.rulebook import Rulebook, read_rulebook
from ...events.errors import FallenAngelError
from ...store.auditing.records import Fault
from ...store.log import Store
from ..cache import CHECK, Entry, Key, engine_fingerprint
from ..membership.index_replay import Opening
from ..membership.replayer import IndexReplay, Replayer
from ..membership.results import Profile
from ..membership.resumption import Machines, machines_of
from ..quality.check import review_agrees
from ..view import LogView


class CacheAudit:
    """One pass over the cache of a log that is known to be sound."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.replayed = 0
        #: Entries that another release made. This one never reads them, and cannot say what they should hold.
        self.foreign = 0
        self._rulebook = lru_cache(maxsize=1)(_rulebook)
        # Keys are sorted, so one rulebook's come together, and only its replay need be held in memory.
        self._replayer = lru_cache(maxsize=1)(lambda rules: Replayer(store, cached=False))

    def faults(self, progress: Callable[[int, int], None]) -> Iterator[Fault]:
        keys = self._store.cache.keys()
        for done, key in enumerate(keys):
            progress(done, len(keys))
            try:
                cause = self._cause(key)
            except (FallenAngelError, msgspec.DecodeError, ValueError) as error:
                cause = f"cannot be worked out again: {str(error).rstrip('.')}"
            if cause:
                yield Fault(None, f"The cache entry {key} {cause}.")

    def _cause(self, text: str) -> str | None:
        kept = self._store.cache.get(text)
        if kept is None:
            remaining = self._store.cache.keys()  # Another process may have cleared the cache.
            return "is damaged, or was made from records that the log no longer has" if text in remaining else None
        if not text.startswith(f"{engine_fingerprint()}/"):
            self.foreign += 1
            return None
        _, rules, name = text.split("/", 2)
        if rules == CHECK:
            self.replayed += 1
            agrees = review_agrees(LogView(self._store, kept[0]), kept[1])
            return None if agrees else f"disagrees with a check of the log at position {kept[0]}"
        position, entry = kept[0], Entry.read(kept[1])
        rulebook = self._rulebook(entry.rulebook, rules)
        agrees = _agrees(name, entry, self._replayer(rules).index(rulebook, position))
        self.replayed += 1
        return None if agrees else f"({rulebook.index}) disagrees with a replay of the log at position {position}"


def _rulebook(text: str, rules: str) -> Rulebook:
    """The digest in the key is what a query looks up, so an entry cannot vouch for itself with other rules."""
    amended = read_rulebook(text, "its rulebook")
    for rulebook in (amended, amended.current()):
        if Key.of(rulebook, "").rules == rules:
            return rulebook
    raise FallenAngelError("its rulebook is not the one that its key names")


def _agrees(name: str, entry: Entry, replay: IndexReplay) -> bool:
    match name.split("/"):
        case ["outcome"]:
            return entry.answer_as(Outcome) == replay.outcome
        case ["profile", month]:
            return entry.answer_as(Profile) == replay.profile(read_month(month))
        case ["opening"]:
            opening = entry.answer_as(Opening)
            return [opening] == list(replay.weights(opening.month, opening.month))
        case ["levels", *_]:
            from ..levels.checkpoints import LevelHistory
            from ..levels.levels import history_of

            kept = entry.answer_as(LevelHistory)
            return name == kept.basis.name and kept == history_of(replay, kept.basis, len(kept.months))
        case ["machines"]:
            return entry.answer_as(Machines) == machines_of(replay)
    raise FallenAngelError("fallenangel keeps nothing of that name")
