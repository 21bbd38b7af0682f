"""One replay of a sweep, as it is handed to a worker of either kind."""

from datetime import date
from functools import cache
from typing import NamedTuple

from ...engine.rulebook.rulebook import read_rulebook
from ...events.errors import FallenAngelError
from ...replay.fingerprints import fingerprint_of
from ...replay.membership.replayer import Replayer
from ...replay.scenarios.sweeps import Measured, measure
from ...store.format.chain import link_at
from ...store.log import Store


class Task(NamedTuple):
    """`head` is the chain's hash at `position`, and `engine` the fingerprint of the code that asks."""

    label: str
    rulebook: str
    current: bool
    first: date | None
    last: date
    position: int
    head: bytes
    engine: str

    def run(self, store: Store) -> Measured:
        if self.engine != fingerprint():
            raise other_engine("A worker")
        if self.head != hash_at(store, self.position):
            raise FallenAngelError(f"{store.location} is no longer the log that the sweep began on.")
        book = read_rulebook(self.rulebook, self.label)
        replay = Replayer(store, cached=False).index(book.current() if self.current else book, self.position)
        return measure(replay, self.first, self.last)


def hash_at(store: Store, position: int) -> bytes:
    with store.database.reading() as connection:
        link = link_at(connection, position)
    return link.hash if link else b""


@cache
def fingerprint() -> str:
    """A hash of all the code and data that a task runs. Rulebooks travel with it."""
    return fingerprint_of("events", "engine", "store", "replay", "app/sweep")


def other_engine(who: str) -> FallenAngelError:
    return FallenAngelError(
        f"{who} does not run the same fallenangel as this program. "
        "Install the same release everywhere, and restart what was running."
    )
