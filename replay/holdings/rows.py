"""What `constituents` and `trades` answer with. Weights are fractions, and None where a rate or figure is missing."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal


@dataclass(frozen=True, slots=True, kw_only=True)
class Constituent:
    """One member of profile `month` at the close of `date`. Its names, terms and rating are those of the rebalance.

    Cash has no row: it stays with the bond that paid it until the month ends. `weight` includes that cash, and
    `cash_weight` is its part. A redeemed bond keeps its row, at its redemption price, with no `par` and only cash.

    `amount` is the profile's, and `par` is what the index holds after caps, tilts and repayments, both in `currency`.
    `price` and `accrued` are in percent of par; `accrued` includes a coupon that is ex-dividend and due to the index.
    `market_value` is par * (price + accrued) / 100 * index_ratio * exchange_rate. It and `cash` are in
    `index_currency`. `mtd_return` is the total return since `opening_weight` was set, in that currency, unhedged.
    """

    date: datetime.date
    month: str
    bond: str
    isin: str | None
    cusip: str | None
    issuer: str | None
    ticker: str
    coupon: Decimal
    maturity: datetime.date | None
    rating: str
    sector: str
    country: str
    currency: str
    status: Literal["held", "redeemed"]
    amount: Decimal
    par: Decimal | None
    price: Decimal
    price_date: datetime.date | None
    accrued: float | None
    index_ratio: float | None
    index_currency: str
    exchange_rate: float | None
    market_value: Decimal | None
    cash: Decimal | None
    opening_weight: float | None
    mtd_return: float | None
    weight: float | None
    cash_weight: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Trade:
    """One bond's move from its weight at the close of `date` to that in profile `month`.

    `weight_before` includes the cash that the bond has paid, whose part is `cash_weight`, so the changes sum to 0.
    `weight_traded` is `weight_change` plus `cash_weight`: what is bought, or sold if negative, as `side` says. A
    redeemed bond is cash already, and has no side. An exit has the names, terms and rating of its last profile.
    `change` is `entry`, `exit` or `adjustment`.
    """

    date: datetime.date
    month: str
    bond: str
    isin: str | None
    cusip: str | None
    issuer: str | None
    ticker: str
    coupon: Decimal
    maturity: datetime.date | None
    rating: str
    sector: str
    country: str
    currency: str
    price: Decimal
    weight_before: float | None
    weight_after: float | None
    weight_change: float | None
    cash_weight: float | None
    weight_traded: float | None
    side: Literal["buy", "sell"] | None
    change: Literal["entry", "exit", "adjustment"]
    reason: str
