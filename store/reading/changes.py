"""What a stretch of the log, or of the calendar, can touch: the grounds for keeping a cached answer."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, func, select

from ...events.models import (
    MODELS,
    DoubtAccepted,
    GateDecided,
    Issued,
    KeyEndorsed,
    LevelsPublished,
    PoolIssued,
    Priced,
    Published,
    TermsChanged,
    TickerAliased,
)
from ...events.records.aliases import Aliases
from ..backends.database import KEYS, AnyRow, rows_for
from ..format.columns import BOND_ROLES, CODE_ROLES, CORRECTION_ROLES, COUNTRY, ISSUED, TICKER_ROLES
from ..format.schema import PRICE_BLOCK, mentions, records
from .claims import aliases, claims
from .countries import sovereigns
from .standing import MARKET_DATA, UP_TO_POSITION

_c = records.c
_WITH_MENTIONS = records.outerjoin(mentions, mentions.c.seq == _c.seq)
_ARRIVED = (_c.seq > bindparam("after")) & UP_TO_POSITION
_NAMES = select(_c.type, _c.bond, _c.ticker, mentions.c.role, mentions.c.name).select_from(_WITH_MENTIONS)

_NAMES_ARRIVED = _NAMES.where(_ARRIVED)
_NAMES_DATED = _NAMES_ARRIVED.where((_c.effective <= bindparam("day")) | (_c.announced <= bindparam("day")))
_NAMES_CODED = _NAMES_ARRIVED.where(mentions.c.role.in_(CODE_ROLES))
_NAMES_ANNOUNCED = _NAMES.where(
    _c.type.in_(sorted(MODELS.keys() - MARKET_DATA)),
    _c.announced > bindparam("after"),
    _c.announced <= bindparam("upto"),
    UP_TO_POSITION,
)
_DAYS_ARRIVED = select(_c.type, func.min(_c.effective), func.min(_c.announced)).where(_ARRIVED).group_by(_c.type)
_MENTIONS_ARRIVED = select(mentions.c.role, mentions.c.name).where(
    mentions.c.seq > bindparam("after"), mentions.c.seq <= bindparam("position")
)
_WITH_IDS = _NAMES.add_columns(_c.id, _c.effective, _c.announced).where(_c.id.in_(KEYS), UP_TO_POSITION)
_LAST_DAY = select(_c.announced).where(_c.type == bindparam("type"), UP_TO_POSITION).order_by(_c.announced.desc())


class Changes(NamedTuple):
    """What some records can touch. A block of prices counts as the type `priced`."""

    bonds: set[str]
    tickers: set[str]
    types: set[str]
    first_day: date | None


def changes(connection: Connection, after: int, upto: int) -> Changes:
    """What the records with after < seq <= upto can touch, by themselves or through what they correct.

    Prices and quotes add no bond. `first_day` is the earliest effective or announced day, publications aside.
    If a name changes its meaning, that counts from the issue of the bonds that gain or lose it. An alias of a
    ticker counts from the beginning.
    """
    corrected = _corrected(connection, after, upto)
    arrived = connection.execute(_NAMES_ARRIVED, {"after": after, "position": upto})
    bonds, tickers = _named(connection, upto, arrived, (row[:5] for row in corrected))
    first_day, types = _first_day(connection, after, upto, corrected)
    return Changes(bonds, tickers, types, first_day)


def named_by(connection: Connection, after: int, upto: int, day: date) -> tuple[set[str], set[str]]:
    """Those of the bonds and tickers of `changes` whose history may differ by the end of a day."""
    stretch, corrected = {"after": after, "position": upto}, _corrected(connection, after, upto)
    dated = connection.execute(_NAMES_DATED, {**stretch, "day": day})
    earlier = (row[:5] for row in corrected if min(row.effective, row.announced) <= day)
    bonds, tickers = _named(connection, upto, dated, earlier)
    coded = [*connection.execute(_NAMES_CODED, stretch), *(row[:5] for row in corrected if row.role in CODE_ROLES)]
    if coded and (_first_day(connection, after, upto, corrected)[0] or date.max) <= day:
        bonds.update(name for _, bond, _, _, code in coded for name in (bond, code))
    return bonds, tickers


def first_day_changed(connection: Connection, after: int, upto: int) -> tuple[date | None, set[str]]:
    """The `first_day` and `types` of `changes`, for less work."""
    return _first_day(connection, after, upto, _corrected(connection, after, upto))


def announced_between(connection: Connection, position: int, after: date, upto: date) -> tuple[set[str], set[str]]:
    """The bonds and tickers named by events, cancelled or not, with after < public day <= upto. Prices aside."""
    rows = connection.execute(_NAMES_ANNOUNCED, {"after": after, "upto": upto, "position": position})
    return _named(connection, position, rows)


def last_day(connection: Connection, position: int) -> date | None:
    """The latest public day of any record, cancelled or not. Published levels, gates and keys are no news."""
    latest, kinds = (
        _LAST_DAY.limit(1),
        {*MODELS, PRICE_BLOCK} - {LevelsPublished.type, GateDecided.type, KeyEndorsed.type},
    )
    days = [connection.scalar(latest, {"type": kind, "position": position}) for kind in kinds]
    return max(filter(None, days), default=None)


def holder_ids(targets: Iterable[str]) -> set[str]:
    """The ids of the records that may hold these targets: a price `BLOCK.ROW` is held by its block."""
    return {name for target in targets for name in (target, block_of(target)) if name}


def block_of(target: str) -> str | None:
    """The block's id, if a target is spelled like that of a price in a block."""
    block, _, row = target.rpartition(".")
    return block if row.isascii() and row.isdigit() else None


def _corrected(connection: Connection, after: int, upto: int) -> list[AnyRow]:
    """The records that corrections in the stretch name, those that they name in turn, and so on."""
    arrived = connection.execute(_MENTIONS_ARRIVED, {"after": after, "position": upto})
    targets = {name for role, name in arrived if role in CORRECTION_ROLES}
    followed: set[str] = set()
    found: list[AnyRow] = []
    while targets:
        followed |= targets
        rows = rows_for(connection, _WITH_IDS, holder_ids(targets), position=upto)
        named = [row for row in rows if row.id in targets or row.type == PRICE_BLOCK]
        found += named
        targets = {row.name for row in named if row.role in CORRECTION_ROLES} - followed
    return found


def _first_day(connection: Connection, after: int, upto: int, corrected: list[AnyRow]) -> tuple[date | None, set[str]]:
    dated = [tuple(row) for row in connection.execute(_DAYS_ARRIVED, {"after": after, "position": upto})]
    dated += [(row.type, row.effective, row.announced) for row in corrected]
    types = {Priced.type if kind == PRICE_BLOCK else kind for kind, *_ in dated}
    days = [
        min(days)
        for kind, *days in dated
        if kind not in (Published.type, LevelsPublished.type, DoubtAccepted.type, GateDecided.type, KeyEndorsed.type)
    ]
    if types & {Issued.type, PoolIssued.type, TermsChanged.type}:
        arrived = connection.execute(_MENTIONS_ARRIVED, {"after": after, "position": upto})
        mentioned = [*arrived, *((row.role, row.name) for row in corrected)]
        names = {name for role, name in mentioned if role in (ISSUED, *CODE_ROLES)}
        # A new claim may tie together names that were apart, and each must be known as it was before.
        names.update(claim.code or claim.bond for claim in claims(connection, upto, names))
        days += _renamed_from(aliases(connection, after, names), aliases(connection, upto, names))
    return date.min if TickerAliased.type in types else min(days, default=None), types


def _renamed_from(before: Aliases, after: Aliases) -> list[date]:
    """The days of issue of the bonds that gain or lose a name. No event bears on a bond before its issue."""
    names = {claim.code or claim.bond for claim in (*before.claims, *after.claims)}
    moved = [name for name in names if before.bond(name) != after.bond(name)]
    days = []
    for known in (before, after):
        bonds = set(map(known.bond, moved))
        issues = (claim for claim in known.claims if claim.code is None and known.bond(claim.bond) in bonds)
        days += [min(issue.effective, issue.public) for issue in issues]
    return days


def _named(connection: Connection, position: int, *results: Iterable[Iterable[str]]) -> tuple[set[str], set[str]]:
    """The bonds and tickers in rows of `_NAMES`, market data aside. A country stands for every sovereign."""
    bonds, tickers = set(), set()
    names_country = False
    for rows in results:
        for kind, bond, ticker, role, name in rows:
            if kind in MARKET_DATA:
                continue
            if bond:
                bonds.add(bond)
            if ticker:
                tickers.add(ticker)
            if role in BOND_ROLES:
                bonds.add(name)
            elif role in TICKER_ROLES:
                tickers.add(name)
            elif role == COUNTRY:
                names_country = True
    if names_country:
        more_bonds, more_tickers = sovereigns(connection, position)
        return bonds | more_bonds, tickers | more_tickers
    return bonds, tickers
