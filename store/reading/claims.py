"""Reads what the log says of bonds' identities, at a cost that follows the names asked about and not the log."""

from collections.abc import Collection, Iterable

from sqlalchemy import Connection, bindparam, select

from ...events.garbage import collector_paused
from ...events.records.aliases import Aliases, Claim, is_code, spellings
from ..backends.database import KEYS, AnyRow, rows_for
from ..format.columns import CODE_ROLES, ISSUED
from ..format.schema import mentions, records
from .standing import cancelled, cancelled_among

#: For more names than this, one scan of all the claims is quicker than looking each name up.
_MOST_LOOKED_UP = 5000

_c, _m = records.c, mentions.c
_ROWS = (
    select(_m.seq, _m.role, _m.name, _c.id, _c.bond, _c.effective, _c.announced)
    .join_from(mentions, records, _m.seq == _c.seq)
    .where(_m.seq <= bindparam("position"))
)
_ALL = _ROWS.where(_m.role.in_((ISSUED, *CODE_ROLES)))
_NAMING = _ALL.where(_m.name.in_(KEYS))
# With a condition on the role, a planner would start from all the codes in the log instead of from these bonds.
_MADE_BY = _ROWS.where(_c.bond.in_(KEYS))
_ANY_CODE = select(_m.seq).where(_m.role.in_(CODE_ROLES)).limit(1)


def aliases(connection: Connection, position: int, names: Iterable[str]) -> Aliases:
    """Aliases that are right for these names, and for all that are tied to them."""
    with collector_paused():
        # In a log that states no code, only a name that is itself a code can mean another.
        found = claims(connection, position, names if _has_codes(connection) else filter(is_code, names))
        if len(found) > _MOST_LOOKED_UP:
            gone = cancelled(connection, position)
        else:
            gone = cancelled_among(connection, position, {claim.id for claim in found})
        return Aliases([claim for claim in found if claim.id not in gone])


def claims(connection: Connection, position: int, names: Iterable[str]) -> list[Claim]:
    """The claims that can bear on some names, cancelled or not, in log order."""
    asked = set(names)
    if len(asked) > _MOST_LOOKED_UP:
        rows = list(connection.execute(_ALL, {"position": position}))
    else:
        rows = _tied_to(connection, position, asked)
    return [
        Claim(event_id, bond, None if role == ISSUED else name, effective, public)
        for _, role, name, event_id, bond, effective, public in sorted(rows, key=lambda row: row[:2])
    ]


def _has_codes(connection: Connection) -> bool:
    return connection.scalar(_ANY_CODE) is not None


def _tied_to(connection: Connection, position: int, names: Collection[str]) -> list[AnyRow]:
    found: dict[tuple[int, str], AnyRow] = {}
    asked: set[str] = set()
    while unasked := {each for name in names if name not in asked for each in spellings(name)} - asked:
        asked |= unasked
        rows = list(rows_for(connection, _NAMING, unasked, position=position))
        if _has_codes(connection):
            rows += [row for row in rows_for(connection, _MADE_BY, unasked, position=position) if row[1] in CODE_ROLES]
        found.update(((row[0], row[1]), row) for row in rows)
        names = {row[column] for row in rows for column in (2, 4)}
    return list(found.values())
