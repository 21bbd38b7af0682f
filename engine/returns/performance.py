"""Return and risk of a series of daily levels. Each figure is a fraction, or None if the series is too short."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import sqrt
from statistics import stdev

DAYS_A_YEAR = 365.25
CLOSES_A_YEAR = 252


def annual_return(levels: Sequence[float], days: int) -> float | None:
    """The yearly compound rate that turns the first level into the last, which is so many calendar days later."""
    if not days or levels[0] <= 0 or levels[-1] < 0:
        return None
    try:
        return float((levels[-1] / levels[0]) ** (DAYS_A_YEAR / days)) - 1
    except OverflowError:
        return None


def volatility(levels: Sequence[float]) -> float | None:
    """The sample standard deviation of the returns from close to close, scaled to a year."""
    returns = [after / before - 1 for before, after in pairwise(levels) if before > 0]
    return stdev(returns) * sqrt(CLOSES_A_YEAR) if len(returns) > 1 else None


def max_drawdown(levels: Sequence[float]) -> float | None:
    """The largest loss from a peak to a later close, as a share of the peak."""
    if len(levels) < 2 or levels[0] <= 0:
        return None
    return max(1 - level / peak for level, peak in zip(levels, accumulate(levels, max), strict=True))
