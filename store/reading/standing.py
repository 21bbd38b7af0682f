"""Reads the events that stand at a position: those that nothing up to it has replaced or retracted."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

import msgspec
from sqlalchemy import Connection, bindparam, select

from ...events.errors import FallenAngelError
from ...events.garbage import collector_paused
from ...events.models import (
    MODELS,
    Auctioned,
    CurveQuoted,
    DoubtAccepted,
    Event,
    FxQuoted,
    GateDecided,
    InflationPublished,
    KeyEndorsed,
    LevelsPublished,
    Priced,
    Published,
    RateQuoted,
    Retracted,
    Scored,
)
from ...events.records.corrections import Correction, cancelled_ids, undone_ids
from ...events.records.encoding import decoder
from ..backends.database import KEYS, KEYS_AT_ONCE, AnyRow, rows_for
from ..format.columns import COHORT, CORRECTION_ROLES, ISSUED, UNDOES
from ..format.schema import PRICE_BLOCK, mentions, records

MARKET_DATA = frozenset(
    {
        PRICE_BLOCK,
        Priced.type,
        FxQuoted.type,
        RateQuoted.type,
        CurveQuoted.type,
        InflationPublished.type,
        Scored.type,
        Auctioned.type,
    }
)
NOT_REPLAYED = MARKET_DATA | {
    Retracted.type,
    Published.type,
    LevelsPublished.type,
    DoubtAccepted.type,
    GateDecided.type,
    KeyEndorsed.type,
}

UP_TO_POSITION = records.c.seq <= bindparam("position")
IS_REPLAYED = records.c.type.not_in(sorted(NOT_REPLAYED))
#: Selects what `decoded` reads.
PAYLOADS = select(records.c.seq, records.c.type, records.c.payload)
#: Selects the id of each record that makes a mention up to a position, with the name and its role.
MENTIONS = (
    select(records.c.id, mentions.c.name, mentions.c.role)
    .join_from(mentions, records, mentions.c.seq == records.c.seq)
    .where(mentions.c.seq <= bindparam("position"))
)

_ROWS_AT_ONCE = 2000
_CORRECTIONS = MENTIONS.where(mentions.c.role.in_(CORRECTION_ROLES))
_CORRECTIONS_OF = _CORRECTIONS.where(mentions.c.name.in_(KEYS))
_UNDOS = MENTIONS.where(mentions.c.role == UNDOES)
_ISSUES = MENTIONS.where(mentions.c.role.in_((ISSUED, COHORT))).order_by(mentions.c.name, mentions.c.seq)
_ISSUES_OF = _ISSUES.where(mentions.c.name.in_(KEYS))
_REPLAYED = PAYLOADS.where(UP_TO_POSITION, IS_REPLAYED).order_by(records.c.seq)
_OF_TYPES = PAYLOADS.where(records.c.type.in_(KEYS), UP_TO_POSITION)


def decoded(rows: Iterable[Sequence[Any]]) -> list[Event]:
    """The events in rows of (seq, type, payload)."""
    events = []
    for seq, kind, payload in rows:
        try:
            events.append(decoder(kind)(payload))
        except (msgspec.DecodeError, KeyError, TypeError, UnicodeError) as error:
            raise FallenAngelError(f"The log is damaged: record {seq} cannot be read ({error}).") from error
    return events


def cancelled(connection: Connection, position: int) -> set[str]:
    """The id of everything that no longer stands."""
    return cancelled_ids(corrections(connection, position))


def undone(connection: Connection, position: int, coming: Iterable[Correction] = ()) -> set[str]:
    """The id of every record whose batch is undone, or would be with some corrections that are still to come."""
    return undone_ids([*_as_corrections(connection.execute(_UNDOS, {"position": position})), *coming])


def any_undo(connection: Connection, position: int) -> bool:
    return connection.execute(_UNDOS.limit(1), {"position": position}).first() is not None


def corrections(connection: Connection, position: int) -> list[Correction]:
    """Every replacement and retraction, in no order."""
    return _as_corrections(connection.execute(_CORRECTIONS, {"position": position}))


def corrections_of(connection: Connection, position: int, ids: Iterable[str]) -> list[Correction]:
    """The corrections of these ids, those of the corrections, and so on: all that bears on whether they stand."""
    found: list[Correction] = []
    asked: set[str] = set()
    unasked = set(ids)
    while unasked:
        asked |= unasked
        more = _as_corrections(rows_for(connection, _CORRECTIONS_OF, unasked, position=position))
        found += more
        unasked = {correction.id for correction in more} - asked
    return found


def cancelled_among(connection: Connection, position: int, ids: Collection[str]) -> set[str]:
    """Those of these ids that no longer stand, at a cost that does not grow with the log."""
    if len(ids) > KEYS_AT_ONCE:  # Most logs have fewer corrections than this, and then it is quicker to read them all.
        rows = connection.execute(_CORRECTIONS.limit(len(ids)), {"position": position}).all()
        if len(rows) < len(ids):
            return cancelled_ids(_as_corrections(rows)).intersection(ids)
    return cancelled_ids(corrections_of(connection, position, ids)).intersection(ids)


def still_standing(connection: Connection, position: int, events: Collection[Event]) -> list[Event]:
    """These stored events, less the cancelled ones."""
    gone = cancelled_among(connection, position, [event.id for event in events if event.id])
    return [event for event in events if event.id not in gone]


def standing_in(connection: Connection, position: int, rows: Iterable[Sequence[Any]]) -> list[Event]:
    """The standing events among rows of `PAYLOADS`, in log order."""
    return still_standing(connection, position, decoded(sorted(rows, key=lambda row: row[0])))


def issues(connection: Connection, position: int, bonds: Iterable[str] | None = None) -> dict[str, list[str]]:
    """The ids of the standing `issued` events by bond, for these bonds or for all. A bond with none is left out.

    A mortgage cohort has those of its pools.
    """
    if bonds is None:
        rows = list(connection.execute(_ISSUES, {"position": position}))
        gone = cancelled(connection, position)
    else:
        rows = list(rows_for(connection, _ISSUES_OF, bonds, position=position))
        gone = cancelled_among(connection, position, [row[0] for row in rows])
    by_bond = defaultdict(list)
    for event_id, bond, _ in rows:
        if event_id not in gone:
            by_bond[bond].append(event_id)
    return dict(by_bond)


def replayed(connection: Connection, position: int) -> list[Event]:
    """The standing events in log order, but for prices, quotes, retractions and publications."""
    events: list[Event] = []
    with collector_paused():
        # The driver's plain tuples are a microsecond cheaper than SQLAlchemy's rows.
        with connection.execute(_REPLAYED, {"position": position}) as result:
            while rows := result.cursor.fetchmany(_ROWS_AT_ONCE):
                events += decoded(rows)
        gone = cancelled(connection, position)
        return [event for event in events if event.id not in gone] if gone else events


def of_types(connection: Connection, position: int, types: Iterable[str]) -> list[Event]:
    """The standing events of some types, in log order. Prices that are kept in blocks are not among them."""
    with collector_paused():
        rows = rows_for(connection, _OF_TYPES, MODELS.keys() & set(types), position=position)
        return standing_in(connection, position, rows)


def announced_within(connection: Connection, position: int, kind: str, first: date, last: date) -> list[Event]:
    """The standing events of one type whose public day is from `first` to `last`, in log order."""
    query = PAYLOADS.where(records.c.type == kind, records.c.announced.between(first, last), UP_TO_POSITION)
    return standing_in(connection, position, connection.execute(query, {"position": position}))


def as_correction(event_id: str, target: str, role: str) -> Correction:
    """What a row of `MENTIONS` says, in one of the roles of a correction."""
    return Correction(event_id, target, role != "replaces", role == UNDOES)


def _as_corrections(rows: Iterable[AnyRow]) -> list[Correction]:
    return [as_correction(*row) for row in rows]
