"""The terms of a new bond: mostly plain bullets, with some of every structure that an index rule mentions."""

from collections.abc import Callable, Mapping
from datetime import date
from random import Random
from typing import Any, NamedTuple

from ...engine.calendar.months import add_months
from .issuers import Issuer, pick

#: Terms by name, as an `issued` event states them.
Stated = dict[str, Any]


class Offer(NamedTuple):
    """A bond before its structure is chosen. `coupon` is the one that would price a senior bullet near par."""

    issued: date
    maturity: date
    coupon: float
    amount: int

    def before_maturity(self, years: int) -> date:
        """A coupon date some years from the end."""
        return add_months(self.maturity, -12 * years)

    def after(self, years: int) -> date:
        """The coupon date about some years from the start."""
        return self.before_maturity(self.maturity.year - self.issued.year - years)


_Structure = Callable[[Offer], Stated]


def _bullet(offer: Offer) -> Stated:
    return {}


def _long_first_coupon(offer: Offer) -> Stated:
    return {"accrual_start": offer.issued, "first_coupon": offer.after(1)}


def _callable(offer: Offer) -> Stated:
    premiums = (offer.coupon / 2, offer.coupon / 4, 0)
    schedule = [(offer.before_maturity(3 - n), round(100 + premium, 3)) for n, premium in enumerate(premiums)]
    return {"first_call": schedule[0][0], "call_schedule": schedule}


def _sinker(offer: Offer) -> Stated:
    return {"sink_schedule": [(offer.before_maturity(years), offer.amount // 5) for years in (3, 2, 1)]}


def _step(offer: Offer) -> Stated:
    return {"coupon_type": "step", "coupon_schedule": [(offer.after(3), offer.coupon + 0.5)]}


def _zero(offer: Offer) -> Stated:
    return {"coupon_type": "zero", "coupon": 0}


def _zero_to_full(offer: Offer) -> Stated:
    return {"coupon_type": "zero_to_full", "coupon": 0, "coupon_schedule": [(offer.after(2), offer.coupon + 1)]}


def _floating(offer: Offer) -> Stated:
    return {"coupon_type": "floating", "frequency": 4, "day_count": "ACT/360"}


def _subordinated(offer: Offer) -> Stated:
    return {"debt_type": "subordinated", "coupon": offer.coupon + 0.75}


def _fixed_to_fixed(offer: Offer) -> Stated:
    reset = offer.before_maturity(2)
    return {**_subordinated(offer), "coupon_type": "fixed_to_fixed", "reset_date": reset, "first_call": reset}


def _senior_fixed_to_float(offer: Offer) -> Stated:
    reset = offer.before_maturity(1)
    return {"coupon_type": "fixed_to_float", "reset_date": reset, "first_call": reset}


def _hybrid(offer: Offer) -> Stated:
    return {
        **_subordinated(offer),
        "coupon_type": "fixed_to_float",
        "features": ["hybrid_capital"],
        "maturity": offer.after(40),
        "first_call": offer.after(10),
        "reset_date": offer.after(10),
    }


def _perpetual(*features: str) -> _Structure:
    return lambda offer: {**_hybrid(offer), "maturity": None, "features": ["hybrid_capital", "perpetual", *features]}


def _soft_bullet(offer: Offer) -> Stated:
    return {"maturity": offer.before_maturity(-2), "expected_maturity": offer.maturity}


def _with(**terms: object) -> _Structure:
    return lambda offer: dict(terms)


_RARE_FEATURES = (
    "convertible", "warrant", "preferred", "structured", "pass_through", "tax_advantaged", "coupons_at_maturity",
)  # fmt: skip
_CORPORATE: Mapping[_Structure, float] = {
    _bullet: 62,
    _long_first_coupon: 4,
    _callable: 16,
    _sinker: 2,
    _step: 1.5,
    _zero: 0.5,
    _zero_to_full: 0.5,
    _floating: 2,
    _subordinated: 1.5,
    _fixed_to_fixed: 1,
    _hybrid: 0.5,
    _soft_bullet: 0.4,
    _with(frequency=12): 0.3,
    **{_with(coupon_type=kind): 0.4 for kind in ("pik", "partial_pik", "inflation_linked")},
    **{_with(features=[feature]): 0.35 for feature in _RARE_FEATURES},
}
_FINANCIAL: Mapping[_Structure, float] = {
    _bullet: 50,
    _floating: 6,
    _senior_fixed_to_float: 10,
    _subordinated: 14,
    _fixed_to_fixed: 5,
    _hybrid: 7,
    _perpetual(): 3,
    _perpetual("contingent_trigger"): 2,
    _perpetual("contingent_discretionary"): 2,
}
_CONVENTIONS: Mapping[str, Stated] = {
    "USD": {"frequency": 2, "day_count": "30/360"},
    "EUR": {"frequency": 1, "day_count": "ACT/ACT"},
    "GBP": {"frequency": 2, "day_count": "ACT/365", "ex_dividend_days": 7},
    "CHF": {"frequency": 1, "day_count": "30E/360"},
    "SEK": {"frequency": 1, "day_count": "30E/360"},
}
_DOLLAR_MARKETS = {"registered": 80, "144a": 14, "reg_s": 2, "eurodollar": 2, "private": 1, "retail": 1}
_OTHER_MARKETS = {"reg_s": 70, "registered": 30}


def choose_terms(issuer: Issuer, currency: str, offer: Offer, rng: Random) -> Stated:
    """All the terms of one bond. A perpetual's maturity is None."""
    structure = pick(_FINANCIAL if issuer.sector in ("bank", "insurance") else _CORPORATE, rng)
    return {
        "coupon": offer.coupon,
        "maturity": offer.maturity,
        "currency": currency,
        "country": issuer.country,
        "sector": issuer.sector,
        "debt_type": "senior",
        "coupon_type": "fixed",
        "market": pick(_DOLLAR_MARKETS if currency == "USD" else _OTHER_MARKETS, rng),
        **_CONVENTIONS[currency],
        **structure(offer),
        "issuer": issuer.name,
        "industry": issuer.industry,
    }
