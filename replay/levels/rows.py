"""The rows of levels and returns. Returns are fractions, and None where a rate or figure is missing."""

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


@dataclass(frozen=True, slots=True)
class PeriodReturn:
    """What an index earned in a `period`: from the close of `start`, the last before it, to that of `end`.

    `annual_return` compounds over calendar days, at 365.25 a year. `volatility` is the sample standard deviation of
    daily returns times the root of 252. `max_drawdown` is the greatest loss from a peak, as a positive fraction.
    The levels are total-return levels.
    """

    index: str
    period: str
    currency: str
    start: date | None = None
    end: date | None = None
    start_level: float | None = None
    end_level: float | None = None
    total_return: float | None = None
    price_return: float | None = None
    annual_return: float | None = None
    volatility: float | None = None
    max_drawdown: float | None = None


@dataclass(frozen=True, slots=True)
class LinkedContribution:
    """The share of a bond, an issuer or a sector in an index's return from the close of `start` to that of `end`.

    It was held in so many `months`, and `total_return` is its own over those. `weight` is the mean of its opening
    weights over all the months of the range. The five parts add up to `contribution`.
    """

    bond: str | None
    ticker: str | None
    issuer: str | None
    sector: str | None
    currency: str
    start: date
    end: date
    months: int
    weight: float | None
    total_return: float | None
    contribution: float | None
    price_contribution: float | None
    coupon_contribution: float | None
    paydown_contribution: float | None
    inflation_contribution: float | None
    currency_contribution: float | None


@dataclass(frozen=True, slots=True)
class FallMonth:
    """The total returns of fallen bonds, equally weighted, so many months from their fall.

    `bonds` have a return, and `defaulted` of those are in default. `unpriced` more were outstanding, and have none.
    The excess is over the index in the same calendar month, for the `compared` bonds in whose month it had a return.
    The cumulative figures compound the means from the first row on.
    """

    months_from_fall: int
    bonds: int
    unpriced: int
    defaulted: int
    mean_return: float | None
    median_return: float | None
    cumulative_return: float | None
    compared: int
    excess_return: float | None
    cumulative_excess_return: float | None
