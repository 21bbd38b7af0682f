"""The events that name a country alone, and the sovereign bonds that they can bear on."""

from sqlalchemy import Connection

from ...events.garbage import collector_paused
from ...events.models import Event, Issued, TermsChanged
from ...events.records.countries import sovereigns_in
from ..format.columns import COUNTRY
from ..format.schema import mentions, records
from .standing import PAYLOADS, UP_TO_POSITION, decoded, standing_in

_OF_COUNTRIES = PAYLOADS.join_from(mentions, records, mentions.c.seq == records.c.seq).where(
    mentions.c.role == COUNTRY, UP_TO_POSITION
)
_TERMS = PAYLOADS.where(records.c.type.in_([Issued.type, TermsChanged.type]), UP_TO_POSITION)


def country_events(connection: Connection, position: int) -> list[Event]:
    """The standing ones, in log order."""
    return standing_in(connection, position, connection.execute(_OF_COUNTRIES, {"position": position}))


def sovereigns(connection: Connection, position: int) -> tuple[set[str], set[str]]:
    """The bonds and tickers that any record, cancelled or not, makes sovereign."""
    with collector_paused():
        return sovereigns_in(decoded(connection.execute(_TERMS, {"position": position})))
