"""Which bonds the log knows, and which events still wait for theirs."""

from collections.abc import Collection

from sqlalchemy import Connection, select

from ...events.models import Event
from ...events.records.aliases import is_code
from ..backends.database import KEYS, rows_for
from ..format.schema import records
from .claims import aliases
from .standing import PAYLOADS, UP_TO_POSITION, issues, standing_in

_EVER_NAMED = select(records.c.bond).where(records.c.bond.is_not(None)).distinct()
_OF_BONDS = PAYLOADS.where(records.c.bond.in_(KEYS), UP_TO_POSITION)


def bonds_of(connection: Connection, position: int, names: Collection[str]) -> dict[str, str]:
    """The issued bond that each name, ISIN or CUSIP means. One that means none, or is disputed, is left out."""
    known = aliases(connection, position, names)
    bonds = {name: known.bond(name) for name in names}
    issued = issues(connection, position, set(bonds.values()))
    return {name: bond for name, bond in bonds.items() if bond in issued}


def find_bonds(connection: Connection, position: int, name: str) -> list[str]:
    """The issued bond that a name means; failing that, the bonds that dispute it as their ISIN or CUSIP."""
    if name != name.encode(errors="replace").decode():
        return []  # Bytes on a command line that are not text can name no bond.
    found = list(bonds_of(connection, position, [name]).values()) or aliases(connection, position, [name]).rivals(name)
    if not found and name != name.upper() and is_code(name.upper()):
        return find_bonds(connection, position, name.upper())
    return found


def bond_names(connection: Connection, position: int) -> list[str]:
    """Every bond with a standing `issued`, sorted."""
    issued = issues(connection, position)
    if not any(map(is_code, issued)):  # Two issues are one bond only if one of them is under a code.
        return sorted(issued)
    return sorted(set(map(aliases(connection, position, issued).bond, issued)))


def waiting(connection: Connection, position: int) -> list[Event]:
    """The standing events whose bond has no standing `issued`, in log order. Prices in blocks are left out."""
    not_issued = set(connection.scalars(_EVER_NAMED)) - issues(connection, position).keys()
    unknown = not_issued - bonds_of(connection, position, not_issued).keys()
    return standing_in(connection, position, rows_for(connection, _OF_BONDS, unknown, position=position))
