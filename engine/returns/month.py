"""Every member's month-to-date return at each close of one month, split by source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from math import fsum, nan

import numpy as np
from numpy.typing import NDArray

from ..bonds.day_arrays import Floats, Ints
from ..calendar.local_markets import calendar_of
from ..profile.weights import Weighted
from ..rulebook.tables.rules import Rules
from .currencies import Exchange
from .days import Close, last_trading_day
from .hedges import grown, opening_yields, repriced
from .lags import Lag
from .positions import Position, Values
from .quiet import QuietMembers
from .quotes import PriceTable, Rates
from .uplift import CashInterest, uplift_warnings

#: The sources of return, in the order of `MonthReturns.parts`.
PARTS = ("price", "coupon", "paydown", "inflation", "currency")
#: In place of a currency: each member's return is in its own.
LOCAL = "local"

_DAYS_IN_A_DEPOSIT_YEAR = 360


@dataclass(frozen=True)
class MonthReturns:
    """Arrays have a row for each member and a column for each close; the first close opens the month."""

    members: Sequence[Weighted]
    closes: Sequence[Close]
    weights: Floats
    #: One such array for each of `PARTS`.
    parts: Floats
    #: The clean value of each opening amount, in any one unit.
    clean_values: Floats
    stale: NDArray[np.bool_]
    warnings: tuple[str, ...] = ()
    #: What the returns rest on. A ladder has none.
    values: Values | None = None


def month_returns(
    members: Sequence[Weighted],
    quiet: QuietMembers,
    positions: Mapping[int, Position],
    closes: Sequence[Close],
    rules: Rules,
    *,
    prices: PriceTable,
    rates: Rates,
    currency: str,
    hedge_ratio: float,
    lag: Lag | None = None,
) -> MonthReturns:
    """The returns in `currency` of a profile's members, which are the first rows of `prices`.

    Each that is not `quiet` has a position, by its row. `hedge_ratio` is the share of the hedge that is taken.
    """
    shape = len(Values._fields), len(members), len(closes)
    cash = {name: _cash_interest(rates, name, rules) for name in {each.holding.terms.currency for each in members}}
    table = np.empty(shape)
    for column, figures in zip(table, quiet.values(prices, cash), strict=True):
        column[quiet.rows] = figures
    for n, position in positions.items():
        table[:, n] = position.values(prices, cash[position.holding.terms.currency])
    values = Values(*table)
    # A bond redeemed before the month opened, as after a rebalance called off, holds its weight as cash.
    live = np.ones(len(members), dtype=bool)
    live[[n for n, position in positions.items() if position.opening.redeemed]] = False
    parts = np.zeros((len(PARTS), *shape[1:]))
    parts[:-1] = _local_parts(values, live)
    if lag:
        parts[:3, lag.rows] = lag.parts(parts[:3])

    exchange = Exchange(rates, currency, closes, adjust_forwards=rules.returns.adjust_forwards)
    for foreign in sorted(cash.keys() - {currency}) if currency != LOCAL else ():
        rows = [n for n, each in enumerate(members) if each.holding.terms.currency == foreign]
        spots = exchange.spots(foreign)
        parts[-1, rows] = (1 + parts[:-1, rows].sum(axis=0)) * (spots / spots[0] - 1)
        if hedge_ratio:
            sold = np.ones(1)
            if hedge_needs_positions(rules):
                sold = _sold_forward(
                    [positions[n] for n in rows], Values(*table[:, rows]), rules, prices, cash[foreign]
                )
            parts[-1, rows] += hedge_ratio * sold * (exchange.forwards(foreign) - spots) / spots[0]

    weights = np.array([nan if each.weight is None else each.weight for each in members])
    full_prices = np.array([each.quoted_dirty for each in members])
    clean = _over(weights * live, full_prices)[:, None] * values.price
    stale = (values.quoted < _fresh(members, closes, rules)) & (values.left > 0)
    if lag:
        weights, clean[lag.rows], stale[lag.rows, 1:] = lag.weights(weights), lag.delayed(clean), stale[lag.rows, :-1]
    uplifts = {each.holding.bond: each.uplift for each in positions.values() if each.uplift}
    warnings = (*exchange.warnings, *uplift_warnings(uplifts))
    return MonthReturns(members, closes, weights, parts, clean, stale, warnings, values)


def hedge_needs_positions(rules: Rules) -> bool:
    """Whether the amount that is sold forward rests on each bond's yield."""
    return rules.returns.hedge != "opening_value"


def _fresh(members: Sequence[Weighted], closes: Sequence[Close], rules: Rules) -> Ints:
    """The ordinal of the oldest price that is not stale at each close: for all members, or a row for each."""
    if not rules.returns.local_holidays:
        return np.array([last_trading_day(close.priced).toordinal() for close in closes])
    currencies = [each.holding.terms.currency for each in members]
    days = {name: [calendar_of(name).last_open(c.priced).toordinal() for c in closes] for name in set(currencies)}
    return np.array([days[name] for name in currencies], np.int64).reshape(len(members), len(closes))


def _local_parts(values: Values, live: NDArray[np.bool_]) -> Floats:
    """All but currency. Paydown is what repaid principal fetched beyond the price of the rest."""
    paydown = values.principal - (1 - values.left) * values.price
    price, coupon, inflation = (each - each[:, :1] for each in (values.price, values.interest, values.uplift))
    return _over(np.stack([price, coupon, paydown, inflation]), (values.total[:, 0] * live)[:, None])


def _sold_forward(
    positions: Sequence[Position], values: Values, rules: Rules, prices: PriceTable, cash: CashInterest | None
) -> Floats:
    """The hedge of each position at each close, as a multiple of its opening value."""
    sold, hedge = np.ones_like(values.price), rules.returns.hedge
    yields = opening_yields(positions, values.price[:, 0], to_worst=hedge == "grown_value")
    for n, (position, rate) in enumerate(zip(positions, yields, strict=True)):
        if position.opening.redeemed:
            continue
        if hedge == "grown_value":
            sold[n] = grown(position, rate)
        else:
            expected = repriced(position, Values(*position.values(prices, cash, as_promised=True)), rate)
            sold[n] = _over(expected, expected[:1])
    return sold


def _cash_interest(rates: Rates, currency: str, rules: Rules) -> CashInterest | None:
    """Simple interest, each night at the latest rate. Before the first rate, cash earns nothing."""
    if not rules.returns.cash_earns_interest:
        return None

    @cache
    def overnight(day: date) -> float:
        return (rates.deposit(currency, day) or 0.0) / 100 / _DAYS_IN_A_DEPOSIT_YEAR

    @cache
    def interest(paid: date, until: date) -> float:
        return fsum(overnight(paid + timedelta(days=n)) for n in range((until - paid).days))

    return interest


def _over(amounts: Floats, bases: Floats) -> Floats:
    """A ratio, or 0 where the base is worth nothing and so has no return."""
    ratios: Floats = np.divide(amounts, bases, out=np.zeros_like(amounts), where=(bases > 0) | np.isnan(bases))
    return ratios
