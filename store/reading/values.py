"""The events that bear on what a bond pays. Of ratings, which are most of the log, only a default does."""

from collections.abc import Collection
from datetime import date
from typing import TypeGuard

from sqlalchemy import ColumnElement, Connection, LargeBinary, func, literal, or_

from ...events.codes.ratings import DEFAULT_SCORE, SCORES
from ...events.garbage import collector_paused
from ...events.models import CommitteeDecided, Event, Exchanged, Funged, MarketClassified, MarketDecided, RatingChanged
from ...events.records.aliases import is_code
from ...events.records.countries import makes_sovereign
from ..backends.database import KEYS, rows_for
from ..format.schema import records
from .countries import country_events
from .family import family
from .provenance import seqs
from .standing import NOT_REPLAYED, PAYLOADS, UP_TO_POSITION, standing_in

_c = records.c
_DEFAULTS = sorted(symbol for symbol, score in SCORES.items() if score == DEFAULT_SCORE)
_RATINGS = PAYLOADS.where(UP_TO_POSITION, _c.type.concat("") == RatingChanged.type)  # Not by the index of types.
_ENDINGS = sorted({f'{symbol[-1]}"'.encode() for symbol in _DEFAULTS})


def news_of_value(connection: Connection, position: int, after: date, upto: date) -> list[Event]:
    """The standing events that are public by `upto`, and become public or take effect after another day."""
    query = PAYLOADS.where(
        or_(_c.announced > after, _c.effective > after),
        _c.announced <= upto,
        _c.type.not_in(sorted({*NOT_REPLAYED, CommitteeDecided.type, MarketClassified.type, MarketDecided.type})),
        _may_bear_on_value(connection),
        UP_TO_POSITION,
    )
    with collector_paused():
        events = standing_in(connection, position, connection.execute(query, {"position": position}))
    return [event for event in events if type(event) is not RatingChanged or event.rating in _DEFAULTS]


def history_of_value(connection: Connection, position: int, bonds: Collection[str]) -> list[Event]:
    """The events of some bonds' families, less the ratings of those bonds that no rating of default can reach.

    They are in log order among those of one type and day.
    """
    found = family(connection, position, bonds, (), None, only=_may_bear_on_value(connection))
    assert found is not None
    events = [event for event in found.events if type(event) is not RatingChanged]
    if any(map(makes_sovereign, events)):
        of_countries = [event for event in country_events(connection, position) if type(event) is RatingChanged]
        if of_countries and any(_is_default(event) for event in (*found.events, *of_countries)):
            whole = [*(family(connection, position, bonds, (), None) or found).events, *of_countries]
            order = seqs(connection, {event.id for event in whole if event.id})
            return sorted(whole, key=lambda event: order[event.id or ""])
    defaults = [event for event in found.events if _is_default(event)]
    if not defaults:
        return events
    rated = found.bonds
    # A bond's own default goes no further than its exchanges, but may be stated under any of its names.
    if all(each.bond for each in defaults) and not any(map(is_code, rated)):
        rated = {name for event in events if type(event) is Exchanged for name in (event.bond, event.new_bond)}
        rated |= {each.bond for each in defaults if each.bond and each.bond in bonds}
        rated |= {each.parent for each in events if type(each) is Funged}
    rows = {
        row[0]: row
        for column, names in ((_c.bond, rated), (_c.ticker, found.tickers))
        for row in rows_for(connection, _RATINGS.where(column.in_(KEYS)), names, position=position)
    }
    with collector_paused():
        return [*events, *standing_in(connection, position, rows.values())]


def _is_default(event: Event) -> TypeGuard[RatingChanged]:
    return type(event) is RatingChanged and event.rating in _DEFAULTS


def _may_bear_on_value(connection: Connection) -> ColumnElement[bool]:
    """Passes every rating of default and few others, by their text, which spares decoding the rest."""
    return or_(_c.type != RatingChanged.type, *(payload_has(connection, ending) for ending in _ENDINGS))


def payload_has(connection: Connection, text: bytes) -> ColumnElement[bool]:
    """Whether a record's payload contains some text, which has no wildcard of LIKE."""
    if connection.dialect.name == "postgresql":
        return _c.payload.op("LIKE", is_comparison=True)(literal(b"%" + text + b"%", LargeBinary))
    return func.instr(_c.payload, literal(text, LargeBinary)) > 0
