"""Finds the days on which a curve was quoted, without decoding a quote."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import Connection, func, or_, select

from ...events.models import CurveQuoted
from ..format.schema import records
from .standing import UP_TO_POSITION
from .values import payload_has

_c = records.c


def curve_days(
    connection: Connection, position: int, currency: str, kinds: Iterable[str]
) -> list[tuple[date, date, date]]:
    """In order, each day that may have such quotes, with the first and last day on which one of them became public."""
    query = select(_c.effective, func.min(_c.announced), func.max(_c.announced)).where(
        _c.type == CurveQuoted.type,
        payload_has(connection, f'"{currency}"'.encode()),
        or_(*(payload_has(connection, f'"{kind}"'.encode()) for kind in kinds)),
        UP_TO_POSITION,
    )
    rows = connection.execute(query.group_by(_c.effective), {"position": position})
    return sorted((day, first, last) for day, first, last in rows)
