"""What every command shares: the open log, its replayer, and the steps that begin and end a query."""

import os
from collections.abc import Callable, Iterable, Iterator
from threading import Lock
from typing import TYPE_CHECKING, TypeVar

from ...engine.calendar.months import Month, month_text
from ...events.errors import NotFoundError, UsageError
from ...store.backends.locations import shown
from ..logs import log
from .arguments import IndexName, KnownAt, RulesChoice, Variant, read_known_at
from .rows import Rows

if TYPE_CHECKING:
    from ...engine.rulebook.rulebook import Rulebook
    from ...replay.membership.replayer import IndexReplay, Replayer
    from ...store.log import Store
    from ...store.signing.keys import KeyFile, SigningKey

DEFAULT_LOCATION = "fallenangel.db"
KEY_VARIABLE = "FALLENANGEL_SIGNING_KEY"
#: The file that the demo's events are recorded as coming from.
SIMULATED_ORIGIN = "simulated market"
SIMULATED = "This log holds the demo's simulated market: its issuers, ratings and prices are invented."

_Row = TypeVar("_Row")


class OpenLog:
    """A log that is opened when it is first needed."""

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        if location is None:
            location = os.environ.get("FALLENANGEL_DB") or DEFAULT_LOCATION
        #: The location with its password, which is never to be shown.
        self.address = os.fspath(location)
        if not self.address:
            raise UsageError("The database's location is empty: expected the path of a file, or a PostgreSQL URL.")
        #: The key that the service was started with.
        self.configured_key: SigningKey | None = None
        self._opening = Lock()
        self._open_store: Store | None = None
        self._open_replayer: Replayer | None = None
        self._simulated: bool | None = None

    @property
    def location(self) -> str:
        """Where the log is kept. A URL's password is shown as ***."""
        return shown(self.address)

    def raise_if_damaged(self, error: BaseException | None) -> None:
        """Says so, if the error came of a damaged database."""
        if self._open_store is not None:
            self._open_store.raise_if_damaged(error)

    def close(self) -> None:
        with self._opening:
            if self._open_store is not None:
                self._open_store.close()
            self._open_store = self._open_replayer = self._simulated = None

    def store(self, *, create: bool = False, as_found: bool = False) -> "Store":
        with self._opening:
            if self._open_store is None:
                from ...store.log import Store

                self._open_store = Store(self.address, create=create, as_found=as_found)
            return self._open_store

    def replayer(self) -> "Replayer":
        store = self.store()
        with self._opening:
            if self._open_replayer is None:
                from ...replay.membership.replayer import Replayer

                self._open_replayer = Replayer(store)
            return self._open_replayer

    def signing_key(self, file: "KeyFile | None" = None) -> "SigningKey | None":
        """The key in this file, else the service's, else the one in the file that the environment names, if any."""
        from ...store.signing.keys import read_signing_key

        if file is None and self.configured_key:
            return self.configured_key
        file = (os.environ.get(KEY_VARIABLE) or None) if file is None else file
        return None if file is None else read_signing_key(file)

    def unsigned_warnings(self, key: "SigningKey | None") -> list[str]:
        """What to say of a publication that has just been made with this key, or with none."""
        from ...store.signing.signatures import any_signed

        with self.store().database.reading() as connection:
            if key or not any_signed(connection):
                return []
        return ["This publication is unsigned in a signed log. `verify --key` fails until it is made again with a key."]

    def position(self, known_at: KnownAt) -> int:
        known = read_known_at(known_at)
        return self.store().position(known)

    def replay(self, index: IndexName, known_at: KnownAt, rules: RulesChoice) -> tuple["IndexReplay", int]:
        """One index at one position. A query takes the position once, so that an ingest cannot split its answer."""
        book = rulebook(index, rules)
        position = self.position(known_at)
        return self.replayer().index(book, position), position

    def replay_of_bonds(self, index: IndexName, known_at: KnownAt, rules: RulesChoice) -> tuple["IndexReplay", int]:
        """As `replay`, for a question that an index of quoted rates cannot answer."""
        from ...replay.membership.ladder_replay import require_bonds

        replay, position = self.replay(index, known_at, rules)
        require_bonds(replay.rulebook)
        return replay, position

    def bond(self, name: str, position: int) -> str:
        """The bond that has this name, ISIN or CUSIP."""
        store = self.store()
        found = store.find_bonds(position, name)
        if len(found) > 1:
            raise UsageError(f"{name!r} is the code of more than one bond: {', '.join(found)}. Name one of them.")
        if found:
            return found[0]
        if any(getattr(event, "bond", None) == name for event in store.waiting(position)):
            raise NotFoundError(f"Bond {name!r} has no issued event yet. Its other events are waiting for one.")
        from ...replay.membership.directory import Directory

        then = "" if position == store.head().seq else f" at position {position}"
        missing = f"The log has no bond {name!r}{then}.{Directory(self.replayer().view(position)).hint(name[:80])}"
        raise NotFoundError(" ".join([missing, *self.log_warnings(position)]))

    def is_simulated(self) -> bool:
        """Whether the demo began this log."""
        store = self.store()
        if self._simulated is None and store.head().seq:
            self._simulated = next(store.records(1)).origin.rpartition(":")[0] == SIMULATED_ORIGIN
        return bool(self._simulated)

    def log_notes(self, position: int) -> list[str]:
        """What should be said of any answer from this log."""
        if position == 0:
            return ["The log holds no event at this position. An event is known from when it was stored, not its date."]
        return [SIMULATED] if self.is_simulated() else []

    def log_warnings(self, position: int) -> list[str]:
        """An answer from before the head may leave out records only because their times are wrong."""
        store = self.store()
        warnings = store.clock_warnings()
        return warnings if warnings and position < store.head().seq else []

    def answer(
        self,
        row_type: type[_Row],
        rows: Iterable[_Row] | Callable[[], Iterator[_Row]],
        position: int,
        *,
        warnings: Iterable[str] = (),
        notes: Iterable[str] = (),
        under: "Rulebook | None" = None,
    ) -> Rows[_Row]:
        """`under` is the rulebook that the rows follow, if there is one."""
        notes = [*(variant_notes(under) if under else ()), *notes]
        warnings = [*self.log_warnings(position), *warnings]
        answer = Rows(row_type, rows, position=position, warnings=warnings, notes=[*self.log_notes(position), *notes])
        log("answered", rows=row_type.__name__, position=position)
        return answer


def rulebook(index: IndexName, rules: RulesChoice) -> "Rulebook":
    """An index's rulebook: as it was amended over time, or with its latest rules throughout."""
    from ...replay.rulebooks import load_rulebook

    if rules not in ("historical", "current"):
        raise UsageError(f"{rules!r} is not a choice of rules: expected historical or current.")
    if isinstance(index, Variant):
        from ...engine.rulebook.settings import with_settings

        settings = [index.settings] if isinstance(index.settings, str) else index.settings
        book = with_settings(rulebook(index.index, "historical"), settings)
    else:
        book = load_rulebook(os.fspath(index))
    return book.current() if rules == "current" else book


def variant_notes(book: "Rulebook") -> list[str]:
    """A note of the keys that were changed, if the rulebook is a variant."""
    if book.varied is None:
        return []
    from ...engine.rulebook.display import variation

    return [variation(book, book.varied)]


def beyond_log(replay: "IndexReplay", first: Month, last: Month) -> list[str]:
    """A note that names the months of a range that come after the log's last event, if any does."""
    beyond = next((month for month in range(first, last + 1) if replay.beyond_log(month)), None)
    if beyond is None:
        return []
    months = f"{month_text(last)} is" if beyond == last else f"{month_text(beyond)} to {month_text(last)} are"
    return [f"{months} beyond the log's last event, and replayed on what the log holds."]
