"""A few invented dollar bonds and sukuk under real emerging countries' codes. One of the countries defaults."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from random import Random

import numpy as np

from ..economy import Days, Economy, Floats
from ..timeline import Record, Timeline, later, record
from .sovereigns import Sovereign, SovereignBond, yields

_DEFAULTER, _DEFAULTED, _PRICE_IN_DEFAULT = "LK", date(2022, 5, 18), 35.0
_YEARS_APART, _YEARS = 3, 10
#: Each issuer, with the word in its bonds' names and its foreign-currency rating.
_ISSUERS = (
    (Sovereign("ID", "USD", 2, 6, {2010: 1.8}), "USD", "BBB"),
    (Sovereign(_DEFAULTER, "USD", 2, 1, {2010: 4, 2020: 5, 2022.1: 9, 2022.4: 30}), "USD", "B"),
    (Sovereign("QA", "USD", 2, 2, {2010: 0.9}), "SUKUK", "AA-"),
)


@dataclass(frozen=True, slots=True)
class DollarBond(SovereignBond):
    """In default it trades at what holders expect to recover."""

    def bids(self, economy: Economy, days: Days) -> Floats:
        in_default = (days >= _DEFAULTED.toordinal()) & (self.sovereign.country == _DEFAULTER)
        return np.where(in_default, _PRICE_IN_DEFAULT, SovereignBond.bids(self, economy, days))


def simulate_dollar_bonds(economy: Economy, timeline: Timeline, rng: Random) -> list[DollarBond]:
    """Each country sells a bond every few years, unless it is in default."""
    bonds = []
    for sovereign, kind, _ in _ISSUERS:
        for month in timeline.months[:: 12 * _YEARS_APART]:
            issued = rng.choice(timeline.business_days[month][:10])
            if sovereign.country != _DEFAULTER or issued < _DEFAULTED:
                [rate] = yields(sovereign, economy, np.array([issued.toordinal()]), np.array([_YEARS]))
                ends, coupon = issued.replace(year=issued.year + _YEARS), max(round(float(rate) * 8), 1) / 8
                bonds.append(DollarBond(sovereign, kind, issued, ends, coupon, sovereign.billions * 10**9))
    return bonds


def dollar_events(bonds: Sequence[DollarBond], timeline: Timeline) -> Iterator[Record]:
    """Everything but the prices."""
    foreign, opening = {"scope": "foreign", "agency": "sp"}, later(min(timeline.start, _DEFAULTED), -1)
    for sovereign, _, rating in _ISSUERS:
        yield record("rating_changed", opening, country=sovereign.country, rating=rating, **foreign)
    yield record("rating_changed", _DEFAULTED, country=_DEFAULTER, rating="SD", **foreign)
    for bond in bonds:
        country, is_sukuk = bond.sovereign.country, bond.kind == "SUKUK"
        yield record(
            "issued", bond.issued, bond=bond.id, ticker=bond.sovereign.ticker, country=country, sector="sovereign",
            currency="USD", amount=bond.amount, coupon=bond.coupon, maturity=bond.ends, coupon_type="fixed",
            frequency=2, day_count="30/360", debt_type="senior", market="reg_s",
            features=["sukuk"] if is_sukuk else None,
        )  # fmt: skip
        if country == _DEFAULTER and bond.ends > _DEFAULTED:
            yield record("defaulted", _DEFAULTED, bond=bond.id)
