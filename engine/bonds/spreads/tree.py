"""A trinomial tree of a lognormal short rate with no mean reversion, fitted to a curve.

The steps lengthen with time, so that a call next quarter is resolved as finely as one in twenty years.
"""

from functools import cache
from itertools import pairwise
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from ..analytics import DAYS_A_YEAR
from ..day_arrays import Floats, Ints
from .curve import Curve

VOLATILITY = 0.10
_SHORTEST_STEP = 2 / DAYS_A_YEAR
_STEP_TO_TIME = 1 / 40
_HORIZON_YEARS = 100
_DEVIATIONS = 5


class Step(NamedTuple):
    """From one time to the next. `children` and `weights` have a row for each branch and a column for each node.

    A weight is the branch's chance times the node's discount factor, over the curve's own for the step: so the tree
    carries amounts that are already discounted to today, and a spread needs no tree of its own. `excess` is each
    node's rate less the mean.
    """

    children: Ints
    weights: Floats
    excess: Floats


class Tree:
    """Where the curve's forward rate is not above zero a lognormal rate has no meaning, and every node takes that."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self._falls = -np.diff(curve.log_discount(times()))
        self._steps: list[Step] = []
        self._state_prices: Floats = np.ones(1)

    def steps(self, count: int) -> list[Step]:
        """The first so many, fitted when they are first needed."""
        while len(self._steps) < count:
            self._steps.append(self._fit(len(self._steps)))
        return self._steps[:count]

    def _fit(self, number: int) -> Step:
        levels, children, chances = _branches()[number]
        prices, fall = self._state_prices, max(self._falls[number], 0.0)
        scale = fall / (prices * levels).sum()
        discounted = prices * np.exp(fall - scale * levels)
        scale += np.log(discounted.sum()) * discounted.sum() / (discounted * levels).sum()  # One of Newton's steps.
        factors = np.exp(-scale * levels)
        weights = chances * (factors / (prices * factors).sum())
        self._state_prices = np.bincount(children.ravel(), (weights * prices).ravel()).astype(np.float64)
        excess = np.minimum(scale * (levels - (prices * levels).sum()), 1) / (times()[number + 1] - times()[number])
        return Step(children, weights[:, :, None], excess[:, None])


def nearest_steps(years: Floats) -> tuple[Ints, Floats]:
    """The step that starts nearest to each time, and the years after that start. The last takes all later times."""
    starts = times()[:-1]
    steps = ((starts[1:] + starts[:-1]) / 2).searchsorted(years)
    return steps, np.minimum(years, starts[-1]) - starts[steps]


@cache
def times() -> Floats:
    years = [0.0]
    while years[-1] < _HORIZON_YEARS:
        years.append(years[-1] + max(_SHORTEST_STEP, years[-1] * _STEP_TO_TIME))
    return np.array(years)


@cache
def _branches() -> list[tuple[Floats, Ints, Floats]]:
    """For each step, its nodes' rates relative to the middle one, and their children and the chance of each."""
    found = []
    logs: Floats = np.zeros(1)
    for start, end in pairwise(times()):
        spacing = VOLATILITY * sqrt(3 * (end - start))
        middle = np.rint(logs / spacing).astype(np.int64)
        off = logs / spacing - middle
        reach = min(int(middle[-1]) + 1, ceil(_DEVIATIONS * VOLATILITY * sqrt(end) / spacing))
        children = np.clip([middle - 1, middle, middle + 1], -reach, reach) + reach
        chances = np.array([1 / 6 + off * (off - 1) / 2, 2 / 3 - off**2, 1 / 6 + off * (off + 1) / 2])
        found.append((np.exp(logs), children, chances))
        logs = np.arange(-reach, reach + 1, dtype=np.float64) * spacing
    return found
