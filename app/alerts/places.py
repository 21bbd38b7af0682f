"""How far each destination has got among the alerts."""

import msgspec
from sqlalchemy import Connection

from ...store.writing.alerts import last_number, mark, move_mark


class Place(msgspec.Struct, frozen=True):
    #: The last alert that the destination took.
    number: int
    #: The attempts at the next that have failed, why the latest did, and when to try again, in seconds since 1970.
    failures: int = 0
    error: str | None = None
    retry_at: float = 0.0


def place_of(connection: Connection, destination: str) -> Place | None:
    content = mark(connection, _key(destination))
    return None if content is None else msgspec.json.decode(content, type=Place)


def open_place(connection: Connection, destination: str) -> None:
    """A new destination is sent what is raised from now on. One that has a place keeps it."""
    move_mark(connection, _key(destination), None, msgspec.json.encode(Place(last_number(connection))))


def move_place(connection: Connection, destination: str, place: Place) -> None:
    """A process that lost its lock as it was sending cannot take a place backwards."""
    if (before := place_of(connection, destination)) is None or before.number <= place.number:
        key = _key(destination)
        move_mark(connection, key, mark(connection, key), msgspec.json.encode(place))


def _key(destination: str) -> str:
    return f"destination {destination}"
