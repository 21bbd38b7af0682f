"""Keeps `price_spans`, the first and last day of each bond's prices, which spares a search the other blocks."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, case, delete, select
from sqlalchemy.dialects import postgresql, sqlite

from ..format.schema import PRICE_BLOCK, price_spans, records
from .blocks import Integers, Unpacked


class SpanCounter:
    """For each of some bonds, its number of prices and the first and last day among them."""

    def __init__(self, bonds: Sequence[str]) -> None:
        self._bonds = bonds
        self._count = np.zeros(len(bonds), np.int64)
        self._first = np.full(len(bonds), date.max.toordinal())
        self._last = np.zeros(len(bonds), np.int64)

    def add(self, bond: NDArray[np.int32] | Integers, day: NDArray[np.int32] | Integers) -> None:
        self._count += np.bincount(bond, minlength=len(self._bonds))
        np.minimum.at(self._first, bond, day.astype(np.int64))
        np.maximum.at(self._last, bond, day.astype(np.int64))

    def counts(self) -> Counter[str]:
        return Counter({bond: count for bond, count in zip(self._bonds, self._count.tolist(), strict=True) if count})

    def spans(self) -> list[tuple[str, int, int]]:
        return [span for span in zip(self._bonds, self._first.tolist(), self._last.tolist(), strict=True) if span[2]]


def widen_spans(connection: Connection, spans: list[tuple[str, int, int]]) -> None:
    """Takes in spans of bond, first day and last day, the days as ordinals."""
    if not spans:
        return
    insert = (postgresql if connection.dialect.name == "postgresql" else sqlite).insert(price_spans)
    old, new = price_spans.c, insert.excluded
    widened = {
        "first_day": case((new.first_day < old.first_day, new.first_day), else_=old.first_day),
        "last_day": case((new.last_day > old.last_day, new.last_day), else_=old.last_day),
    }
    day = date.fromordinal
    rows = [{"bond": bond, "first_day": day(first), "last_day": day(last)} for bond, first, last in spans]
    connection.execute(insert.on_conflict_do_update(index_elements=["bond"], set_=widened), rows)


def take_in(spans: dict[str, tuple[int, int]], block: Unpacked) -> None:
    """Widens each bond's first and last day by its prices in a block."""
    counter = SpanCounter(block.bonds)
    counter.add(block.bond, block.day)
    for bond, first, last in counter.spans():
        before, after = spans.get(bond, (first, last))
        spans[bond] = min(first, before), max(last, after)


def rebuild_spans(connection: Connection) -> None:
    """Work out `price_spans` again from the blocks, as is needed when they came in other than by `new_blocks`."""
    connection.execute(delete(price_spans))
    spans: dict[str, tuple[int, int]] = {}
    query = select(records.c.payload, records.c.data).where(records.c.type == PRICE_BLOCK)
    for payload, data in connection.execute(query):
        take_in(spans, Unpacked(payload, data))
    widen_spans(connection, [(bond, first, last) for bond, (first, last) in spans.items()])
