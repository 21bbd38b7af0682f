"""What the index holds of each member at one close: the bond, and the cash that it has paid since the rebalance."""

from collections.abc import Iterator
from math import nan
from typing import NamedTuple

import numpy as np

from ..bonds.day_arrays import Floats
from ..profile.weights import WEIGHT_DECIMALS
from .chain import shares
from .month import MonthReturns
from .positions import Values


class Held(NamedTuple):
    """`par` is in the bond's currency, and `market_value` and `cash` in the index's. What is missing is NaN."""

    redeemed: bool
    par: float
    price: float
    quoted: float
    accrued: float
    ratio: float
    market_value: float
    cash: float
    opening_weight: float
    total_return: float
    weight: float
    cash_weight: float


def held_at(returns: MonthReturns, at: int, opening_rates: Floats, rates: Floats) -> Iterator[Held]:
    """Each member at the close numbered `at`. The rates are those of its currency in the index's."""
    assert returns.values is not None, "a ladder holds no bonds"
    opening, now = (Values(*(field[:, n] for field in returns.values)) for n in (0, at))
    total_return = returns.parts[:, :, at].sum(axis=0)
    weight = shares(returns.weights * (1 + total_return))
    redeemed = now.par <= 0
    in_bond = np.where(redeemed, 0.0, now.total - now.cash)
    in_cash = now.total - in_bond
    bought = _par_bought(returns, opening.total * opening.ratio * opening_rates)
    money = bought / 100 * opening.ratio * rates
    accrued = np.where(redeemed, 0.0, _over(in_bond * opening.ratio, now.par * now.ratio) - now.price)
    columns = (
        redeemed, bought * now.par, now.price, now.quoted, accrued, now.ratio, money * in_bond, money * in_cash,
        returns.weights, total_return, weight, weight * np.where(redeemed, 1.0, _over(in_cash, now.total)),
    )  # fmt: skip
    return map(Held._make, zip(*(column.tolist() for column in columns), strict=True))


def _par_bought(returns: MonthReturns, full_prices: Floats) -> Floats:
    """The par that gives each member its weight, in a portfolio that is worth as much as all their amounts."""
    amounts = np.array([float(each.holding.amount) * each.share for each in returns.members])
    weights = np.array([nan if each.weight is None else each.weight for each in returns.members])
    values = amounts * full_prices
    # Where no cap or tilt has moved a weight, its rounding must not move the par.
    unmoved = np.abs(weights - shares(values)) <= 10.0**-WEIGHT_DECIMALS
    return np.where(unmoved, amounts, _over(weights * values.sum(), full_prices))


def _over(amounts: Floats, bases: Floats) -> Floats:
    ratios: Floats = np.divide(amounts, bases, out=np.zeros_like(amounts), where=bases != 0)
    return ratios
