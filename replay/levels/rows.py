"""What `levels` and `contributions` answer with. Returns are fractions, and None where a rate or figure is missing."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True, slots=True)
class Level:
    """An index, or one `segment` of it, at the close of one day.

    The five parts of a return add up to it: a linker's price and coupon parts are real.
    `mtd` is month to date. `stale_prices` counts the `members` whose price is
    carried forward from before the last business day.
    """

    date: date
    segment: str | None
    currency: str
    total_return_level: float | None
    price_level: float | None
    daily_return: float | None
    daily_price_return: float | None
    daily_coupon_return: float | None
    daily_paydown_return: float | None
    daily_currency_return: float | None
    mtd_return: float | None
    mtd_price_return: float | None
    mtd_coupon_return: float | None
    mtd_paydown_return: float | None
    mtd_currency_return: float | None
    members: int
    stale_prices: int
    daily_inflation_return: float | None = 0.0
    mtd_inflation_return: float | None = 0.0


@dataclass(frozen=True, slots=True)
class Contribution:
    """One member's return over a whole month, in `currency`. Its `contribution` is that return times its weight."""

    month: str
    bond: str
    ticker: str
    currency: str
    weight: float | None
    total_return: float | None
    price_return: float | None
    coupon_return: float | None
    paydown_return: float | None
    currency_return: float | None
    contribution: float | None
    inflation_return: float | None = 0.0
