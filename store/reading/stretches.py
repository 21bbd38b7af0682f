"""Chosen events, each with its seq, for a replay that does not need the whole log."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import Connection, bindparam, select

from ...events.models import Event, RatingChanged
from ..backends.database import KEYS, AnyRow, rows_for
from ..format.schema import records
from .standing import IS_REPLAYED, PAYLOADS, UP_TO_POSITION, cancelled_among, decoded

_c = records.c
_PUBLIC = PAYLOADS.where(UP_TO_POSITION, _c.announced <= bindparam("day"))
_SEQS_OF_BONDS = select(_c.seq).where(_c.bond.in_(KEYS))
_AT_SEQS = _PUBLIC.where(_c.seq.in_(KEYS), IS_REPLAYED)
_RATING_SEQS = select(_c.id, _c.seq).where(_c.type == RatingChanged.type, UP_TO_POSITION)
_OF_TYPES = PAYLOADS.where(_c.type.in_(KEYS), UP_TO_POSITION)
_OF_TICKERS = _PUBLIC.where(_c.ticker.in_(KEYS), _c.bond.is_(None))
_BACKDATED = _PUBLIC.where(
    _c.type == RatingChanged.type, _c.announced > bindparam("cutoff"), _c.effective <= bindparam("settled")
)
_LATER = _PUBLIC.where(_c.type.in_(KEYS), (_c.announced > bindparam("cutoff")) | (_c.effective > bindparam("horizon")))


def rating_seqs(connection: Connection, position: int) -> dict[str, int]:
    """The seq of every rating, by id."""
    return dict(connection.execute(_RATING_SEQS, {"position": position}).all())


def seqs_of(connection: Connection, bonds: Iterable[str]) -> list[int]:
    """Every record of these bonds' own, from the index alone."""
    return [seq for (seq,) in rows_for(connection, _SEQS_OF_BONDS, bonds)]


def at_seqs(connection: Connection, position: int, seqs: Iterable[int], day: date) -> dict[int, Event]:
    """Those of some records that are standing events and public by a day, by seq."""
    return _standing(connection, position, rows_for(connection, _AT_SEQS, seqs, position=position, day=day))


def backdated(connection: Connection, position: int, cutoff: date, settled: date, day: date) -> dict[int, Event]:
    """The ratings that took effect by one day, but became public between a cut-off and another."""
    dates = {"cutoff": cutoff, "settled": settled, "day": day}
    return _standing(connection, position, connection.execute(_BACKDATED, {"position": position, **dates}))


def of_types(connection: Connection, position: int, types: Iterable[str]) -> dict[int, Event]:
    return _standing(connection, position, rows_for(connection, _OF_TYPES, types, position=position))


def of_tickers(connection: Connection, position: int, tickers: Iterable[str], day: date) -> dict[int, Event]:
    """These tickers' own standing events, which name no bond."""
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
