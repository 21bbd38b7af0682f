"""Packs the plain prices that a file adds into blocks for the chain."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from ....events.records.prices import PriceColumns
from ...prices.packing import Block, by_month, encoded_names, pack
from ...prices.spans import SpanCounter, widen_spans
from ...reading.provenance import seqs


class NewPrices(NamedTuple):
    """The blocks to append, in order. `bonds` counts their prices, by bond."""

    blocks: list[Block]
    bonds: Counter[str]


def new_blocks(connection: Connection, columns: PriceColumns) -> NewPrices:
    """Widens `price_spans` too. Call it in the writer's transaction, and append the blocks after the file's events."""
    claimed: set[str] = set()

    def claim(block_id: str) -> bool:
        is_free = block_id not in claimed and not seqs(connection, [block_id])
        claimed.add(block_id)
        return is_free

    columns = each_bond_once(columns)
    blocks, counter, names = list[Block](), SpanCounter(columns.bonds), encoded_names(columns)
    for month in by_month(columns):
        blocks += pack(month, names, claim)
        counter.add(month.bond, month.day)
    widen_spans(connection, counter.spans())
    return NewPrices(blocks, counter.counts())


def count_by_bond(columns: PriceColumns) -> Counter[str]:
    columns = each_bond_once(columns)
    counter = SpanCounter(columns.bonds)
    counter.add(columns.bond, columns.day)
    return counter.counts()


def each_bond_once(columns: PriceColumns) -> PriceColumns:
    """The same prices, with one place for each name: cells that differ in their spaces name the same bond."""
    places = {bond: place for place, bond in enumerate(dict.fromkeys(columns.bonds))}
    if len(places) == len(columns.bonds):
        return columns
    renumbered = np.array([places[bond] for bond in columns.bonds], np.int32)
    return replace(columns, bonds=list(places), bond=renumbered[columns.bond])
