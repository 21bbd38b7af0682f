"""Packs the prices of a first load that brings its own times. A block has one time, so each stretch has its own."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from ....events.batches.batch import Batch
from ....events.records.prices import PriceColumns
from ...prices.blocks import Integers
from ...prices.packing import Block, by_month, encoded_names, pack, take
from ...prices.spans import SpanCounter, widen_spans
from ..first_load import Stretch
from .ingest import each_bond_once


class FirstPrices:
    """The prices of files that go into an empty log. One that two files give is kept from the earlier."""

    def __init__(self, batches: Sequence[Batch], stretches: Sequence[Stretch]) -> None:
        self._files = {file: each_bond_once(batch.prices) for file, batch in enumerate(batches) if batch.prices}
        self._names = {file: encoded_names(prices) for file, prices in self._files.items()}
        self._fresh = _first_given(self._files, stretches)
        self._claimed: set[str] = set()

    def blocks(self, stretch: Stretch) -> Iterator[Block]:
        start, stop = stretch.prices.start, stretch.prices.stop
        rows = start + np.flatnonzero(self._fresh[stretch.file][start:stop])
        for month in by_month(take(self._files[stretch.file], rows)):
            yield from pack(month, self._names[stretch.file], self._claim)

    def widen_spans(self, connection: Connection, file: int) -> Counter[str]:
        """Takes one file's new prices into `price_spans`, and counts them by bond."""
        if file not in self._files:
            return Counter()
        prices, fresh = self._files[file], self._fresh[file]
        counter = SpanCounter(prices.bonds)
        counter.add(prices.bond[fresh], prices.day[fresh])
        widen_spans(connection, counter.spans())
        return counter.counts()

    def _claim(self, block_id: str) -> bool:
        free = block_id not in self._claimed
        self._claimed.add(block_id)
        return free


def _first_given(files: dict[int, PriceColumns], stretches: Sequence[Stretch]) -> dict[int, NDArray[np.bool_]]:
    """For each price of each file, whether no earlier one has its identity: its content, and its count in its file."""
    if len(files) < 2:
        return {file: np.ones(len(prices), np.bool_) for file, prices in files.items()}
    turns = {file: np.empty(len(prices), np.int64) for file, prices in files.items()}
    for turn, stretch in enumerate(stretches):
        if stretch.prices:
            turns[stretch.file][stretch.prices.start : stretch.prices.stop] = turn
    places: dict[str, int] = {}
    identities = []
    for prices in files.values():
        bond = np.array([places.setdefault(name, len(places)) for name in prices.bonds])[prices.bond]
        content = np.stack([bond, prices.day, prices.bid, prices.ask])
        identities.append(np.vstack([content, _equals_before(content)]))
    order = np.argsort(np.concatenate(list(turns.values())), kind="stable")
    first = np.empty(len(order), np.bool_)
    first[order] = _equals_before(np.concatenate(identities, axis=1)[:, order]) == 0
    ends = np.cumsum([len(prices) for prices in files.values()])
    return dict(zip(files, np.split(first, ends[:-1]), strict=True))


def _equals_before(table: Integers) -> Integers:
    """For each column of a table, how many columns before it are equal to it."""
    order = np.lexsort(table)
    opens = np.diff(table[:, order], prepend=-2).any(axis=0)
    counts = np.empty(len(order), np.int64)
    counts[order] = np.arange(len(order)) - np.flatnonzero(opens)[np.cumsum(opens) - 1]
    return counts
