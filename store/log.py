"""The event log: the store's one way in.

A *position* is a `seq`: a question asked at a position sees the records up to it, and its answer never changes.
An event *stands* at a position if nothing up to there has replaced or retracted it.
Events and prices come under the names that they were given: `aliases` says which of those mean one bond.
"""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate, NamedTuple, ParamSpec, Self, TypeVar, overload

from sqlalchemy import Connection

from ..events.errors import FallenAngelError, UsageError
from ..events.extras import how_to_install
from .backends.database import Database
from .backends.locations import is_url, libpq_url, shown
from .backends.sqlite import SqliteDatabase
from .cache import Cache
from .format import chain, clock
from .reading import batches, bonds, changes, claims, family, provenance, standing
from .reading.changes import Changes
from .reading.family import Family
from .reading.listing import Listing, Record
from .writing import appending
from .writing.appending import Appended
from .writing.undo.retractions import undo_of

if TYPE_CHECKING:
    from .prices.reader import PriceReader

__all__ = ["Appended", "Changes", "Family", "Head", "Record", "Store"]

_P = ParamSpec("_P")
_R = TypeVar("_R")


class Head(NamedTuple):
    """The last record: its hash in hexadecimal, and its time in UTC. An empty log has `seq` 0 and no time."""

    seq: int
    hash: str
    recorded_at: datetime | None


def _query(read: Callable[Concatenate[Connection, _P], _R]) -> Callable[Concatenate["Store", _P], _R]:
    """A function of a connection, as a method of the store that opens one for it."""

    def method(store: "Store", /, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        with store.database.reading() as connection:
            return read(connection, *args, **kwargs)

    return method


class Store:
    """An append-only, hash-chained log of events. Threads may share one, and processes its database."""

    clock_warnings = _query(clock.clock_warnings)
    events = _query(standing.replayed)
    events_of_types = _query(standing.of_types)
    first_day_changed = _query(changes.first_day_changed)
    announced_between = _query(changes.announced_between)
    named_by = _query(changes.named_by)
    last_day = _query(changes.last_day)
    aliases = _query(claims.aliases)
    bonds_of = _query(bonds.bonds_of)
    find_bonds = _query(bonds.find_bonds)
    bond_names = _query(bonds.bond_names)
    waiting = _query(bonds.waiting)
    changes = _query(changes.changes)
    batches = _query(batches.batches)
    received = _query(provenance.received)
    undone = _query(standing.undone)
    undo_of = _query(undo_of)

    def __init__(self, location: str | Path, *, create: bool = False, as_found: bool = False) -> None:
        """Opens the log at a path or a PostgreSQL URL. Only with `create` is one made where there is none.

        `as_found` is for a caller that checks all it reads: a file keeps its journal mode, and may have bad pages.
        """
        self.location = shown(str(location))
        self.database = _open(str(location), create, as_found)
        self.cache = Cache(self.database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        try:
            self.raise_if_damaged(error)
        finally:
            self.close()

    def raise_if_damaged(self, error: BaseException | None) -> None:
        """Says that the log is damaged, if that is why a question ended in an error that is not one of ours."""
        if isinstance(error, Exception) and not isinstance(error, FallenAngelError):
            from .auditing.diagnosis import raise_if_damaged

            raise_if_damaged(self.database, self.location, error)

    def close(self) -> None:
        self.database.close()

    def append(
        self,
        batches: appending.Pending,
        *,
        skip_conflicts: bool = False,
        actor: str | None = None,
        with_receipts: bool = False,
    ) -> list[Appended]:
        """Stores all of the batches or none, and reports on each.

        An id that is taken by other content raises `BadRecordsError`. With `skip_conflicts` such events are left out,
        and returned as `faults`. Batches that rest on the log come from a function, called while others cannot write.
        `actor` is recorded as their sender, if not the user that runs this program.
        `with_receipts`, even a batch that adds nothing is afterwards among those `received`.
        """
        return appending.append(
            self.database, batches, skip_conflicts=skip_conflicts, actor=actor, with_receipts=with_receipts
        )

    def head(self) -> Head:
        with self.database.reading() as connection:
            last = chain.last_link(connection)
        return Head(last.seq, last.hash.hex(), chain.to_moment(last.recorded_at) if last.seq else None)

    def position(self, known_at: int | datetime | None) -> int:
        """The position for a seq, for a moment (the last record at or before it), or for None (the head)."""
        if isinstance(known_at, datetime):
            if known_at.utcoffset() is None:
                raise UsageError(f"The time {known_at.isoformat()} needs a time zone.")
            with self.database.reading() as connection:
                return chain.position_at(connection, known_at)
        last = self.head().seq
        if known_at is not None and not 0 <= known_at <= last:
            raise UsageError(f"The log has no position {known_at}: it ends at {last}.")
        return last if known_at is None else known_at

    @overload
    def family(
        self, position: int, *, bonds: Iterable[str] = (), tickers: Iterable[str] = (), most: None = None
    ) -> Family: ...

    @overload
    def family(
        self, position: int, *, bonds: Iterable[str] = (), tickers: Iterable[str] = (), most: int
    ) -> Family | None: ...

    def family(
        self, position: int, *, bonds: Iterable[str] = (), tickers: Iterable[str] = (), most: int | None = None
    ) -> Family | None:
        """These bonds and tickers and all that are linked to them, with their share of `events(position)`.

        Issues, ticker changes, funges, twins and codes link both ways, even if they are cancelled or come after the
        position. `bonds` holds every name of each. None if the family has more than `most` records.
        """
        with self.database.reading() as connection:
            return family.family(connection, position, bonds, tickers, most)

    def records(self, position: int, *, bond: str | None = None, last: int | None = None) -> Iterator[Record]:
        """What was stored, in log order: all of it or what bears on one bond, and only the `last` so many if given."""
        if last is not None and last < 0:
            raise UsageError(f"The number of records must be 0 or more, not {last}.")
        listing = Listing(self.database, position)
        if bond is None:
            return listing.whole() if last is None else iter(listing.tail(last))
        found = listing.of_bond(self.aliases(position, [bond]).names(bond))
        return iter(found if last is None else found[max(len(found) - last, 0) :])

    def prices(self, position: int) -> "PriceReader":
        """The standing prices, which are read only for the days that are asked about."""
        from .prices.reader import PriceReader

        with self.database.reading() as connection:
            cancelled = standing.cancelled(connection, position)
        return PriceReader(self.database.reading, position, cancelled)


def _open(location: str, create: bool, as_found: bool) -> Database:
    if not is_url(location):
        return SqliteDatabase(Path(location), create=create, as_found=as_found)
    libpq_url(location)  # Installing the driver would not mend a bad URL.
    try:
        from .backends.postgres import PostgresDatabase
    except ImportError as error:
        missing = str(error).partition("\n")[0].removesuffix(".")
        raise FallenAngelError(f"PostgreSQL needs its driver ({missing}). {how_to_install('postgres')}") from None
    return PostgresDatabase(location, create=create)
