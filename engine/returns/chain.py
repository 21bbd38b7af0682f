"""Sums members' returns into those of an index or a part of it, and chains the months into levels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bonds.day_arrays import Floats
from ..rulebook.tables.returns import ReturnRules
from .month import MonthReturns


class Link(NamedTuple):
    """One month of a chain, with a column for each close. Returns have a row for the total, then one for each part."""

    total_return_level: Floats
    price_level: Floats
    daily: Floats
    month_to_date: Floats
    stale: NDArray[np.int64]


class Chain:
    """The levels at the last close so far."""

    def __init__(self, total: float = 100.0, price: float = 100.0) -> None:
        self._total, self._price = total, price

    def extend(self, month: MonthReturns, rows: Sequence[int], rules: ReturnRules, based_at: int = 0) -> Link:
        """Adds a month of the members in `rows`. The levels so far are taken to stand at the close `based_at`."""
        rows = list(rows)
        parts = (month.parts[:, rows] * shares(month.weights[rows])[:, None]).sum(axis=1)
        to_date = np.vstack([parts.sum(axis=0), parts])
        growth = 1 + to_date[0]
        # Over the value of the day before, so that the parts of a day's return add up to it.
        daily = np.zeros_like(to_date)
        np.divide(np.diff(to_date), growth[:-1], out=daily[:, 1:], where=growth[:-1] != 0)
        clean = month.clean_values[rows].sum(axis=0)
        price = 1 + parts[0] if rules.price_level == "price_return" else clean
        levels = self._total * _relative(growth, based_at), self._price * _relative(price, based_at)
        self._total, self._price = float(levels[0][-1]), float(levels[1][-1])
        return Link(*levels, daily, to_date, month.stale[rows].sum(axis=0))


def shares(weights: Floats) -> Floats:
    """Weights scaled to total 1, which those of a profile miss by their rounding."""
    whole = weights.sum()
    scaled: Floats = weights / whole if whole else weights
    return scaled


def _relative(values: Floats, base: int) -> Floats:
    relative: Floats = values / values[base] if values[base] else np.ones_like(values)
    return relative
