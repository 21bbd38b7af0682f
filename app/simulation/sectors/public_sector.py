"""Invented agencies, a supranational, a province, a foreign sovereign, and asset-backed and covered bonds."""

from collections.abc import Iterator, Mapping
from random import Random
from typing import NamedTuple

import numpy as np

from ....engine.calendar.months import first_day
from ..economy import Economy
from ..timeline import Record, Timeline, record
from .sovereigns import Sovereign, SovereignBond, yields

_TERM_MONTHS, _MONTHS_BETWEEN_SALES = 120, 48


class _Borrower(NamedTuple):
    """It is priced as a government is, at a steady spread."""

    ticker: str
    sector: str
    rating: str
    pricing: Sovereign
    terms: Mapping[str, object]


_BORROWERS = (
    _Borrower("FARMLOAN", "agency", "AA+", Sovereign("US", "USD", 2, 4, {2010: 0.2}), {}),
    _Borrower("DEVBANK", "supranational", "AAA", Sovereign("US", "USD", 2, 3, {2010: 0.15}), {"market": "eurodollar"}),
    _Borrower("PROVINCE", "regional", "A+", Sovereign("CA", "USD", 2, 2, {2010: 0.5}), {}),
    _Borrower("REPUBLIC", "sovereign", "AA-", Sovereign("BE", "USD", 2, 2, {2010: 0.4}), {}),
    _Borrower("CARDTRUST", "collateralized", "AAA", Sovereign("US", "USD", 2, 1, {2010: 0.45}), {"cobs": "CARD"}),
    _Borrower("PFANDBANK", "collateralized", "AAA", Sovereign("DE", "EUR", 1, 2, {2010: 0.3}), {"cobs": "PFHY"}),
)


def simulate_public_sector(
    economy: Economy, timeline: Timeline, rng: Random
) -> tuple[list[SovereignBond], list[Record]]:
    """The bonds, to be priced, and their events."""
    sold = [(each, bond) for each in _BORROWERS for bond in _bonds(each.ticker, each.pricing, economy, timeline, rng)]
    return [bond for _, bond in sold], [event for borrower, bond in sold for event in _events(borrower, bond)]


def _bonds(
    ticker: str, pricing: Sovereign, economy: Economy, timeline: Timeline, rng: Random
) -> Iterator[SovereignBond]:
    for month in timeline.months[rng.randrange(6) :: _MONTHS_BETWEEN_SALES]:
        issued = next(day for day in timeline.business_days[month] if day.day >= 15)
        [rate] = yields(pricing, economy, np.array([issued.toordinal()]), np.array([_TERM_MONTHS / 12]))
        coupon, amount = max(round(float(rate) * 8), 1) / 8, pricing.billions * rng.randint(8, 12) * 10**8
        yield SovereignBond(pricing, ticker, issued, first_day(month + _TERM_MONTHS).replace(day=15), coupon, amount)


def _events(borrower: _Borrower, bond: SovereignBond) -> Iterator[Record]:
    pricing = borrower.pricing
    yield record(
        "issued", bond.issued, bond=bond.id, ticker=borrower.ticker, country=pricing.country, sector=borrower.sector,
        currency=pricing.currency, amount=bond.amount, coupon=bond.coupon, maturity=bond.ends, coupon_type="fixed",
        frequency=pricing.frequency, day_count="30/360", debt_type="senior",
        **{"market": "registered", **borrower.terms},
    )  # fmt: skip
    yield record("rating_changed", bond.issued, bond=bond.id, agency="sp", rating=borrower.rating)
