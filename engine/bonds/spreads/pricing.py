"""Full prices at a spread over a curve, and the spread that gives a price. Spreads here are continuous fractions."""

from collections import defaultdict

import numpy as np

from ..cash_flows import Flows
from ..day_arrays import Floats
from ..yields import continuous_rates
from .payments import Payments
from .tree import Tree, nearest_steps

_NUDGE = 1e-5
_CLOSE = 1e-7
_MOST_STEPS = 40
_LARGEST_EXPONENT = 500


class Bullets:
    """Bonds with one stream each. They need only the tree's curve."""

    def __init__(self, payments: Payments) -> None:
        self._flows, self._streams = payments
        self._firsts = self._flows.counts.cumsum() - self._flows.counts
        self._held = self._streams.cumsum() - self._streams
        #: The years to each bond's last payment, if it is not called.
        self.years: Floats = np.maximum.reduceat(self._flows.times, self._firsts)[self._held]

    def prices(self, tree: Tree, spreads: Floats) -> Floats:
        amounts, years, counts = self._flows
        values = amounts * np.exp(tree.curve.log_discount(years) - spreads.repeat(counts) * years)
        return np.add.reduceat(values, self._firsts)

    def spreads(self, tree: Tree, prices: Floats) -> Floats:
        """Of a bond with several streams, the lowest."""
        amounts, years, counts = self._flows
        discounted = Flows(amounts * tree.curve.discount(years), years, counts)
        return np.minimum.reduceat(continuous_rates(discounted, self._firsts, prices.repeat(self._streams)), self._held)


class Callables(Bullets):
    """Bonds whose issuers call them wherever that costs less than paying on.

    A payment falls in the nearest step, and is moved to its own day at the node's rate. Up to the step of a call, its
    stream is the same as the bond's own, so the call costs what its stream pays in that step.
    """

    def __init__(self, payments: Payments) -> None:
        super().__init__(payments)
        (amounts, years, counts), bonds = self._flows, len(self._streams)
        steps, delays = nearest_steps(years)
        ends, owners = np.maximum.reduceat(steps, self._firsts), np.arange(bonds).repeat(self._streams)
        stream = np.arange(len(counts)).repeat(counts)
        is_held = self._held[owners] == np.arange(len(counts))
        kept = is_held[stream] | (steps == ends[stream])
        self._count = int(ends.max()) + 1
        self._paid = amounts[kept], years[kept], delays[kept], owners[stream[kept]]
        # Payments are summed in cells: one for each step and bond, and after those one for each stream.
        self._cells = np.where(is_held[stream], steps * bonds + owners[stream], self._count * bonds + stream)[kept]
        self._cell_count = self._count * bonds + len(counts)

        rounds: dict[tuple[int, int], list[int]] = defaultdict(list)  # No bond is twice in one round of a step.
        seen: dict[tuple[int, int], int] = defaultdict(int)
        for call in np.flatnonzero(~is_held).tolist():
            step, bond = int(ends[call]), int(owners[call])
            seen[step, bond] += 1
            rounds[step, seen[step, bond]].append(call)
        self._calls = defaultdict(list)
        for (step, _), calls in rounds.items():
            self._calls[step].append((owners[calls], self._count * bonds + np.array(calls)))

    def prices(self, tree: Tree, spreads: Floats) -> Floats:
        amounts, years, delays, owners = self._paid
        today = amounts * np.exp(
            np.minimum(tree.curve.log_discount(years) - spreads[owners] * years, _LARGEST_EXPONENT)
        )
        paid, delayed = (np.bincount(self._cells, each, self._cell_count) for each in (today, today * delays))
        steps, bonds = tree.steps(self._count), len(spreads)
        values = np.zeros((steps[-1].children.max() + 1, bonds))
        for number in reversed(range(self._count)):
            children, weights, excess = steps[number]
            branches = values.take(children, axis=0)
            branches *= weights
            values = branches[0] + branches[1] + branches[2]
            cells = slice(number * bonds, (number + 1) * bonds)
            values += paid[cells] - excess * delayed[cells]
            for called, calls in self._calls.get(number, ()):
                values[:, called] = np.minimum(values[:, called], paid[calls] - excess * delayed[calls])
        return values.ravel()

    def spreads(self, tree: Tree, prices: Floats) -> Floats:
        """The secant method, down from the spread to the worst stream, and halving where it leaves a known bracket.

        A spread is left alone once it is found, so that it does not depend on the other bonds. NaN if none is found.
        """
        spreads = super().spreads(tree, prices)
        before = spreads + _NUDGE
        gaps_before = np.log(self.prices(tree, before) / prices)
        low, high, unsolved = np.full(len(prices), -np.inf), np.full(len(prices), np.inf), np.isfinite(spreads)
        for _ in range(_MOST_STEPS):
            gaps = np.log(self.prices(tree, spreads) / prices)
            low, high = np.where(gaps > 0, spreads, low), np.where(gaps > 0, high, spreads)
            guess = spreads - gaps * (spreads - before) / (gaps - gaps_before)
            guess = np.where((low <= guess) & (guess <= high), guess, (low + high) / 2)
            before, gaps_before, spreads = spreads, gaps, np.where(unsolved, guess, spreads)
            unsolved &= np.isfinite(spreads) & (np.abs(spreads - before) > _CLOSE)
            if not unsolved.any():
                break
        return np.where(unsolved, np.nan, spreads)
