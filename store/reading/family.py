"""A family: bonds and tickers that events tie together, and whose history no other bond's events reach."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import BigInteger, ColumnElement, Connection, bindparam

from ...events.garbage import collector_paused
from ...events.models import Event
from ...events.records.aliases import spellings
from ..backends.database import KEYS, AnyRow, rows_for
from ..format.columns import BOND_ROLES, CODE_ROLES, TICKER_ROLES
from ..format.schema import mentions, records
from .standing import IS_REPLAYED, PAYLOADS, decoded, still_standing

_NO_LIMIT = 2**62
_LIMIT = bindparam("limit", type_=BigInteger)
_MENTIONING = PAYLOADS.join_from(mentions, records, mentions.c.seq == records.c.seq).where(mentions.c.name.in_(KEYS))
_NAMING_BONDS = (
    PAYLOADS.where(records.c.bond.in_(KEYS), IS_REPLAYED).limit(_LIMIT),
    _MENTIONING.where(mentions.c.role.in_((*BOND_ROLES, *CODE_ROLES))).limit(_LIMIT),
)
_NAMING_TICKERS = (
    PAYLOADS.where(records.c.ticker.in_(KEYS)).limit(_LIMIT),
    _MENTIONING.where(mentions.c.role.in_(TICKER_ROLES)).limit(_LIMIT),
)


class Family(NamedTuple):
    """Linked bonds and tickers, with the standing events that name them, in log order."""

    bonds: set[str]
    tickers: set[str]
    events: list[Event]


def family(
    connection: Connection,
    position: int,
    bonds: Iterable[str],
    tickers: Iterable[str],
    most: int | None,
    only: ColumnElement[bool] | None = None,
) -> Family | None:
    """Follows every link in the whole log from the seeds. None once more than `most` records are found.

    It passes over the records that do not meet the condition `only`.
    """
    most = _NO_LIMIT if most is None else most
    all_bonds, all_tickers = _spelled(bonds), set(tickers)
    new_bonds, new_tickers = set(all_bonds), set(all_tickers)
    found: dict[int, Event] = {}
    with collector_paused():
        while new_bonds or new_tickers:
            rows = {}
            for row in _naming(connection, new_bonds, new_tickers, most + 1, only):
                if row[0] not in found:
                    rows[row[0]] = row
                    if len(found) + len(rows) > most:
                        return None
            events = decoded(rows.values())
            found.update(zip(rows, events, strict=True))
            new_bonds = _spelled(_names(events, ("bond", *BOND_ROLES, *CODE_ROLES)) - all_bonds)
            new_tickers = _names(events, ("ticker", *TICKER_ROLES)) - all_tickers
            all_bonds |= new_bonds
            all_tickers |= new_tickers
        known = [found[seq] for seq in sorted(found) if seq <= position]
        return Family(all_bonds, all_tickers, still_standing(connection, position, known))


def _naming(
    connection: Connection, bonds: set[str], tickers: set[str], limit: int, only: ColumnElement[bool] | None
) -> Iterator[AnyRow]:
    for statements, names in ((_NAMING_BONDS, bonds), (_NAMING_TICKERS, tickers)):
        for statement in statements:
            yield from rows_for(connection, statement if only is None else statement.where(only), names, limit=limit)


def _spelled(names: Iterable[str]) -> set[str]:
    return {each for name in names for each in spellings(name)}


def _names(events: list[Event], fields: tuple[str, ...]) -> set[str]:
    return {name for field in fields for event in events if (name := getattr(event, field, None))}
