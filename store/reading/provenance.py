"""Where facts came from: the records behind a price, and the places of events in their files and in the log."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from ...events.models import Priced
from ...events.records.corrections import Correction
from ...events.records.prices import Quote, to_quote
from ..backends.database import KEYS, rows_for
from ..format.columns import CORRECTION_ROLES
from ..format.schema import PRICE_BLOCK, files, mentions, receipts, records
from .standing import MENTIONS, PAYLOADS, UP_TO_POSITION, as_correction, decoded

_c = records.c
_SEQS = select(_c.id, _c.seq).where(_c.id.in_(KEYS))
_STATED = (
    select(_c.id, files.c.name, _c.line, _c.seq, _c.type, _c.payload)
    .join_from(records, files, _c.file == files.c.number)
    .where(_c.id.in_(KEYS))
)
_CORRECTIONS = MENTIONS.add_columns(mentions.c.seq).where(mentions.c.role.in_(CORRECTION_ROLES))
_SINGLES = PAYLOADS.where(_c.bond.in_(KEYS), _c.type == Priced.type, _c.effective == bindparam("day"), UP_TO_POSITION)
_BLOCKS = select(_c.seq, _c.id, _c.payload, _c.data).where(
    _c.type == PRICE_BLOCK, _c.announced >= bindparam("day"), _c.effective <= bindparam("day"), UP_TO_POSITION
)


class Origin(NamedTuple):
    """An event's id, its file and line, and the `source` that it gives itself, such as a message's reference."""

    id: str
    file: str
    line: int
    source: str | None


class StoredPrice(NamedTuple):
    """A price, cancelled or not. `ids` are its own and then its block's, if any: a correction may name either."""

    seq: int
    ids: tuple[str, ...]
    quote: Quote
    public: date


def origins(connection: Connection, ids: Iterable[str]) -> dict[str, Origin]:
    """The origins of these records, by id."""
    return {
        record_id: Origin(
            record_id, file, line, None if kind == PRICE_BLOCK else decoded([(seq, kind, payload)])[0].source
        )
        for record_id, file, line, seq, kind, payload in rows_for(connection, _STATED, ids)
    }


def seqs(connection: Connection, ids: Iterable[str]) -> dict[str, int]:
    """The places of these records."""
    return {row[0]: row[1] for row in rows_for(connection, _SEQS, ids)}


def corrections(connection: Connection, position: int) -> list[tuple[int, Correction]]:
    """Every replacement and retraction up to a position, with its seq."""
    rows = sorted(connection.execute(_CORRECTIONS, {"position": position}), key=lambda row: (row.seq, row.role))
    return [(seq, as_correction(event_id, target, role)) for event_id, target, role, seq in rows]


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
                quote = to_quote(day, int(block.bid[row]), int(block.ask[row]))
                found[bond].append(StoredPrice(seq, (f"{block_id}.{row + 1}", block_id), quote, day))
    return {bond: sorted(prices, key=lambda price: price.seq) for bond, prices in found.items()}


def received(connection: Connection, names: Collection[str]) -> set[str]:
    """Those of these files or messages that the log has records from, or a receipt for."""
    queries = (select(table.c.name).where(table.c.name.in_(KEYS)) for table in (files, receipts))
    return {name for query in queries for (name,) in rows_for(connection, query, names)}
