"""The month-to-date returns of a ladder's deposits or bills. All that they earn counts as coupon."""

from collections.abc import Sequence

import numpy as np

from ..calendar.months import Month
from ..profile.ladder import Ladder
from ..rulebook.tables.rules import Rules
from .currencies import Exchange
from .days import Close
from .month import LOCAL, PARTS, MonthReturns, hedge_needs_positions
from .quotes import Rates


def ladder_returns(
    ladder: Ladder, month: Month, closes: Sequence[Close], rules: Rules, rates: Rates, currency: str, hedge_ratio: float
) -> MonthReturns:
    """The returns in `currency`. `hedge_ratio` is the share of the hedge that is taken."""
    members = ladder.members(month)
    local = np.array(ladder.earned(month, [(close.through - closes[0].through).days for close in closes]))
    parts = np.zeros((len(PARTS), *local.shape))
    parts[PARTS.index("coupon")] = local
    exchange = Exchange(rates, currency, closes, adjust_forwards=rules.returns.adjust_forwards)
    if currency not in (LOCAL, ladder.currency):
        spots = exchange.spots(ladder.currency)
        parts[-1] = (1 + local) * (spots / spots[0] - 1)
        if hedge_ratio:
            sold = 1 + local if hedge_needs_positions(rules) else 1
            parts[-1] += hedge_ratio * sold * (exchange.forwards(ladder.currency) - spots) / spots[0]
    weights = np.array([np.nan if each.weight is None else each.weight for each in members])
    clean, stale = np.ones_like(local), np.zeros(local.shape, dtype=bool)
    return MonthReturns(members, closes, weights, parts, clean, stale, (*ladder.warnings(month), *exchange.warnings))
