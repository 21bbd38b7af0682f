"""The events that a replay needs to go on from a checkpoint, read without those of the bonds that had gone by then."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import Connection, bindparam

from ...events.models import Event
from ..backends.database import KEYS, AnyRow, rows_for
from ..format.schema import records
from .standing import IS_REPLAYED, PAYLOADS, UP_TO_POSITION, cancelled_among, decoded

_c = records.c
_PUBLIC = PAYLOADS.where(UP_TO_POSITION, _c.announced <= bindparam("day"))
_OF_BONDS = _PUBLIC.where(_c.bond.in_(KEYS), IS_REPLAYED)
_OF_TICKERS = _PUBLIC.where(_c.ticker.in_(KEYS), _c.bond.is_(None))
_LATER = _PUBLIC.where(_c.type.in_(KEYS), (_c.announced > bindparam("cutoff")) | (_c.effective > bindparam("horizon")))


def of_bonds(connection: Connection, position: int, bonds: Iterable[str], day: date) -> dict[int, Event]:
    """These bonds' own standing events that are public by a day, by seq."""
    return _standing(connection, position, rows_for(connection, _OF_BONDS, bonds, position=position, day=day))


def of_tickers(connection: Connection, position: int, tickers: Iterable[str], day: date) -> dict[int, Event]:
    """The same for tickers' own events, which name no bond."""
    return _standing(connection, position, rows_for(connection, _OF_TICKERS, tickers, position=position, day=day))


def later_than(
    connection: Connection, position: int, types: Iterable[str], cutoff: date, horizon: date, day: date
) -> dict[int, Event]:
    """The standing events of some types that are public by a day, but only after a cut-off or for after a horizon."""
    rows = rows_for(connection, _LATER, types, position=position, day=day, cutoff=cutoff, horizon=horizon)
    return _standing(connection, position, rows)


def _standing(connection: Connection, position: int, found: Iterable[AnyRow]) -> dict[int, Event]:
    rows = list(found)
    events = decoded(rows)
    gone = cancelled_among(connection, position, [event.id for event in events if event.id])
    return {row[0]: event for row, event in zip(rows, events, strict=True) if event.id not in gone}
