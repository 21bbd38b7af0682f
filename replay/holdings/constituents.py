"""A profile's members at one close, valued as the levels value them."""

from datetime import date
from decimal import Decimal
from math import isfinite, nan
from typing import Any, NamedTuple

import numpy as np

from ...engine.bonds.accrual import coupons
from ...engine.calendar.months import Month, month_of, month_text
from ...engine.profile.carried_forward import old_prices
from ...engine.profile.outcome import Holding
from ...engine.profile.weights import WEIGHT_DECIMALS
from ...engine.returns.holdings import held_at
from ...engine.returns.month import MonthReturns
from ...events.codes.ratings import letters
from ...events.garbage import collector_paused
from ..levels.inputs import Months
from ..membership.index_replay import IndexReplay, require_profiles
from ..membership.profiles import rates_on
from .rows import Constituent


class Closing(NamedTuple):
    """The members at the close of `day`, by bond."""

    day: date
    rows: list[Constituent]
    warnings: list[str]


@collector_paused()
def constituents(replay: IndexReplay, day: date, *, lagged: bool = True) -> Closing:
    """The profile of a day's month at the last close by that day. Before the first, it stands as it opened."""
    month = month_of(day)
    require_profiles(month, month)
    months = Months(replay, None, hedged=False, lagged=lagged)
    [(_, returns)] = months.between(month, month)
    at = max(n for n, close in enumerate(returns.closes) if close.day <= day)
    close = returns.closes[at]
    rows = _rows(replay, month, returns, at, months.currency) if returns.members else []
    old = old_prices({row.bond: row.price_date for row in rows}, close.priced)
    name = f"{replay.rulebook.index} {month_text(month)}"
    return Closing(close.day, rows, [*returns.warnings, *(f"{name}: {warning}" for warning in old)])


def described(holding: Holding, day: date) -> dict[str, Any]:
    """The columns that tell a client which bond this is. The coupon is the one that accrues on a day."""
    terms, coupon = holding.terms, holding.terms.coupon
    if holding.steps or terms.coupon_schedule:
        paying = coupons(terms, holding.issued, holding.steps)
        coupon = Decimal(str(paying.rates[sum(change <= day for change in paying.changes)]))
    return {
        "bond": holding.bond,
        "isin": terms.isin,
        "cusip": terms.cusip,
        "issuer": terms.issuer,
        "ticker": holding.ticker,
        "coupon": coupon,
        "maturity": terms.maturity,
        "rating": letters(holding.score),
        "sector": terms.sector,
        "country": terms.country,
        "currency": terms.currency,
    }


def _rows(replay: IndexReplay, month: Month, returns: MonthReturns, at: int, currency: str) -> list[Constituent]:
    members, close, rules = returns.members, returns.closes[at], replay.rulebook.versions[-1]
    by_currency = (rates_on(replay.view, rules, members, each.priced) for each in (returns.closes[0], close))
    then, now = (np.array([rates.get(each.holding.terms.currency, nan) for each in members]) for rates in by_currency)
    return [
        Constituent(
            date=close.day,
            month=month_text(month),
            **described(member.holding, close.day),
            status="redeemed" if held.redeemed else "held",
            amount=member.holding.amount,
            par=_money(held.par),
            price=Decimal(f"{held.price:.15g}"),
            price_date=date.fromordinal(int(held.quoted)) if 0 < held.quoted < np.inf else None,
            accrued=_rounded(held.accrued),
            index_ratio=_rounded(held.ratio),
            index_currency=currency,
            exchange_rate=rate if isfinite(rate) else None,
            market_value=_money(held.market_value),
            cash=_money(held.cash),
            opening_weight=_rounded(held.opening_weight),
            mtd_return=_rounded(held.total_return),
            weight=_rounded(held.weight),
            cash_weight=_rounded(held.cash_weight),
        )
        for member, held, rate in zip(members, held_at(returns, at, then, now), now.tolist(), strict=True)
    ]


def _rounded(number: float) -> float | None:
    return round(number, WEIGHT_DECIMALS) + 0.0 if isfinite(number) else None  # The sum drops the sign of a zero.


def _money(amount: float) -> Decimal | None:
    return Decimal(round(amount)) if isfinite(amount) else None
