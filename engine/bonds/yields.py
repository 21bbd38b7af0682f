"""The one rate that discounts each stream of payments to its price, and the price's sensitivity to that rate."""

from typing import NamedTuple

import numpy as np

from .cash_flows import Flows
from .day_arrays import Floats, Ints

# Newton's error squares at each step, so the step that starts this close ends at the limit of precision.
_CLOSE = 1e-9
_MOST_STEPS = 100


class Solved(NamedTuple):
    """Yields in percent, durations in years. With no solution a yield is infinite where its sign is known, or NaN."""

    yields: Floats
    macaulay: Floats
    modified: Floats
    convexity: Floats


def solve(flows: Flows, dirty_prices: Floats, frequency: Ints) -> Solved:
    """Each stream's yield, compounded `frequency` times a year, with its durations and convexity."""
    firsts = flows.counts.cumsum() - flows.counts
    with np.errstate(all="ignore"):
        rates = continuous_rates(flows, firsts, dirty_prices)
        weighted = _present_values(flows, rates) * flows.times
        macaulay = np.add.reduceat(weighted, firsts) / dirty_prices
        squares = np.add.reduceat(weighted * flows.times, firsts) / dirty_prices
        growth = np.exp(rates / frequency)
        yields = np.where(np.isinf(rates), rates, 100 * frequency * np.expm1(rates / frequency))
        return Solved(yields, macaulay, macaulay / growth, (squares + macaulay / frequency) / growth**2)


def continuous_rates(flows: Flows, firsts: Ints, prices: Floats) -> Floats:
    """Newton's method on the logarithm of value, which falls and is convex in the rate: it needs no guess or bracket.

    A rate is left alone once it is found, so that it does not depend on which other bonds are being solved.
    """
    rates, unsolved = np.zeros(len(prices)), np.ones(len(prices), np.bool_)
    values = flows.amounts
    for _ in range(_MOST_STEPS):
        value = np.add.reduceat(values, firsts)
        gap = np.log(value / prices)
        rates = np.where(unsolved, rates + gap * value / np.add.reduceat(values * flows.times, firsts), rates)
        unsolved &= (np.abs(gap) > _CLOSE) & np.isfinite(rates)
        if not unsolved.any():
            break
        values = _present_values(flows, rates)
    return np.where(unsolved, np.nan, rates)


def _present_values(flows: Flows, rates: Floats) -> Floats:
    values = (-rates).repeat(flows.counts)
    values *= flows.times
    np.exp(values, out=values)
    values *= flows.amounts
    return values
