"""Where facts came from: the records behind a price, and the places of events and corrections in the log."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from ...events.models import Priced
from ...events.records.corrections import Correction
from ...events.records.prices import NO_ASK, Quote, from_units
from ..backends.database import KEYS, rows_for
from ..format.columns import CORRECTION_ROLES
from ..format.schema import PRICE_BLOCK, mentions, records
from .standing import MENTIONS, PAYLOADS, UP_TO_POSITION, decoded

_c = records.c
_SEQS = select(_c.id, _c.seq).where(_c.id.in_(KEYS))
_CORRECTIONS = MENTIONS.add_columns(mentions.c.seq).where(mentions.c.role.in_(CORRECTION_ROLES))
_SINGLES = PAYLOADS.where(_c.bond.in_(KEYS), _c.type == Priced.type, _c.effective == bindparam("day"), UP_TO_POSITION)
_BLOCKS = select(_c.seq, _c.id, _c.payload, _c.data).where(
    _c.type == PRICE_BLOCK, _c.announced >= bindparam("day"), _c.effective <= bindparam("day"), UP_TO_POSITION
)


class StoredPrice(NamedTuple):
    """A price, cancelled or not. `ids` are its own and then its block's, if any: a correction may name either."""

    seq: int
    ids: tuple[str, ...]
    quote: Quote
    public: date


def seqs(connection: Connection, ids: Iterable[str]) -> dict[str, int]:
    """The places of these records."""
    return {row[0]: row[1] for row in rows_for(connection, _SEQS, ids)}


def corrections(connection: Connection, position: int) -> list[tuple[int, Correction]]:
    """Every replacement and retraction up to a position, with its seq."""
    rows = sorted(connection.execute(_CORRECTIONS, {"position": position}), key=lambda row: (row.seq, row.role))
    return [(seq, Correction(event_id, target, retracts=role == "target")) for event_id, target, role, seq in rows]


def prices_on(connection: Connection, position: int, day: date, bonds: Collection[str]) -> dict[str, list[StoredPrice]]:
    """Every price that was given for these bonds on one day, by bond and in log order."""
    from ..prices.blocks import Unpacked

    found = defaultdict(list)
    singles = list(rows_for(connection, _SINGLES, bonds, day=day, position=position))
    for (seq, *_), price in zip(singles, decoded(singles), strict=True):
        if isinstance(price, Priced) and price.id:
            found[price.bond].append(StoredPrice(seq, (price.id,), Quote(day, price.bid, price.ask), price.public))
    for seq, block_id, payload, data in connection.execute(_BLOCKS, {"day": day, "position": position}):
        block = Unpacked(payload, data)
        for row in (block.day == day.toordinal()).nonzero()[0].tolist():
            if (bond := block.bonds[block.bond[row]]) in bonds:
                bid, ask = int(block.bid[row]), int(block.ask[row])
                quote = Quote(day, from_units(bid), None if ask == NO_ASK else from_units(ask))
                found[bond].append(StoredPrice(seq, (f"{block_id}.{row + 1}", block_id), quote, day))
    return {bond: sorted(prices, key=lambda price: price.seq) for bond, prices in found.items()}
