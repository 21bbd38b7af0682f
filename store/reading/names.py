"""The names that a log uses, read from its columns with no event decoded. Cancelled records count too."""

from collections.abc import Iterable

from sqlalchemy import Connection, bindparam, select

from ...events.models import PoolIssued
from ..backends.database import KEYS, rows_for
from ..format.columns import CODE_ROLES, COHORT, ISSUED, TICKER_ROLES
from ..format.schema import mentions, records
from .standing import UP_TO_POSITION

_ISSUES = (ISSUED, PoolIssued.type)
_MENTIONED = select(mentions.c.name).where(mentions.c.seq <= bindparam("position"))
_BONDS = _MENTIONED.where(mentions.c.role.in_((ISSUED, COHORT, *CODE_ROLES)))
_RENAMED_TO = _MENTIONED.where(mentions.c.role.in_(TICKER_ROLES))
_ISSUED_UNDER = select(records.c.ticker).where(records.c.type.in_(_ISSUES), UP_TO_POSITION).distinct()
_TYPES_BY_TICKER = select(records.c.ticker, records.c.type).where(records.c.ticker.in_(KEYS), UP_TO_POSITION).distinct()


def bonds(connection: Connection, position: int) -> set[str]:
    """The name of every issue, and every ISIN and CUSIP among a bond's terms."""
    return set(connection.scalars(_BONDS, {"position": position}))


def tickers(connection: Connection, position: int) -> set[str]:
    """Every ticker that a bond was issued under or moved to."""
    return {
        name for query in (_ISSUED_UNDER, _RENAMED_TO) for name in connection.scalars(query, {"position": position})
    }


def tickers_among(connection: Connection, position: int, names: Iterable[str]) -> set[str]:
    """Those of some names that are `tickers`, at a cost that does not grow with the log."""
    names = set(names)
    issued = {
        name for name, kind in rows_for(connection, _TYPES_BY_TICKER, names, position=position) if kind in _ISSUES
    }
    renamed = rows_for(connection, _RENAMED_TO.where(mentions.c.name.in_(KEYS)), names - issued, position=position)
    return issued | {name for (name,) in renamed}


def in_column(connection: Connection, position: int, column: str) -> set[str]:
    """Every `bond`, or every `ticker`, that any event is about."""
    query = select(records.c[column]).where(records.c[column].is_not(None), UP_TO_POSITION).distinct()
    return set(connection.scalars(query, {"position": position}))
