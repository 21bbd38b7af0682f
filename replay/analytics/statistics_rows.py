"""What `statistics` answers with."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Statistics:
    """One profile, or one `segment` of it, as it stood at the rebalance that fixed it. The whole is segment "all".

    `par` and `market_value` are what is outstanding, up to any cap on an issuer's par, in whole units of `currency`.
    `weight`, `turnover` and `yield_coverage` are fractions; `price` is in percent of par, `coupon` and yields in
    percent a year, and durations and life in years. A figure is None if no member has it, or if it needs an exchange
    rate that is missing. Spreads are in basis points, and `spread_coverage` is the fraction that has an `oas`.
    """

    month: str
    segment: str
    bonds: int
    issuers: int
    currency: str
    weight: float | None = None
    par: Decimal | None = None
    market_value: Decimal | None = None
    price: float | None = None
    coupon: float | None = None
    yield_to_maturity: float | None = None
    yield_to_worst: float | None = None
    modified_duration: float | None = None
    duration_to_worst: float | None = None
    average_life: float | None = None
    rating: str | None = None
    rating_score: float | None = None
    turnover: float | None = None
    yield_coverage: float | None = None
    gross_spread: float | None = None
    spread_to_worst: float | None = None
    oas: float | None = None
    effective_duration: float | None = None
    effective_convexity: float | None = None
    spread_coverage: float | None = None
