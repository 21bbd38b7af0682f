"""A few invented municipal bonds under real states' codes. Some deals are too small, and some bonds pre-refunded."""

from dataclasses import dataclass
from datetime import date
from random import Random

import numpy as np

from ..economy import Days, Economy, Floats
from ..timeline import Record, Timeline, record
from .sovereigns import Sovereign, SovereignBond

#: Tax-exempt bonds yield about what Treasuries do.
_MARKET = Sovereign("US", "USD", 2, 0, {2010: 0.1})
#: Each issuer's state, second class and rating.
_ISSUERS = (("CA", "GO", "AA-"), ("NY", "TRAN", "A"), ("TX", "WATR", "AAA"), ("OH", "HLTH", "BBB+"))
_YEARS_APART, _YEARS, _YEARS_TO_CALL, _YEARS_TO_REFUNDING = 4, 20, 10, 7


@dataclass(frozen=True, slots=True)
class MunicipalBond(SovereignBond):
    """`kind` is its ticker. It `ends` on its pre-refunded date if it comes to have one, and is priced to its call."""

    call: date

    @property
    def id(self) -> str:
        return f"{self.kind}-{self.issued.year + _YEARS}"

    def bids(self, economy: Economy, days: Days) -> Floats:
        before_call = SovereignBond(_MARKET, self.kind, self.issued, self.call, self.coupon, self.amount)
        return np.where(days < self.call.toordinal(), before_call.bids(economy, days), 100.0)


def simulate_municipals(timeline: Timeline, rng: Random) -> tuple[list[MunicipalBond], list[Record]]:
    """The bonds, and all their events but the prices."""
    bonds, events = [], []
    for state, use, rating in _ISSUERS:
        for month in timeline.months[12 :: 12 * _YEARS_APART]:
            issued, refunded = rng.choice(timeline.business_days[month][:10]), rng.random() < 0.4
            call, maturity = (issued.replace(year=issued.year + years) for years in (_YEARS_TO_CALL, _YEARS))
            amount, ends = rng.randrange(10, 60) * 10**6, call if refunded else maturity
            bonds.append(bond := MunicipalBond(_MARKET, f"MUNI{state}", issued, ends, 5.0, amount, call))
            issue = record(
                "issued", issued, bond=bond.id, ticker=bond.kind, sector="municipal", country="US", currency="USD",
                amount=amount, coupon=bond.coupon, maturity=maturity, first_call=call, coupon_type="fixed", frequency=2,
                day_count="30/360", debt_type="senior", market="registered", deal_size=amount * rng.randrange(2, 8),
                tax_status="amt" if use == "TRAN" else "tax_exempt", state=state, muni_class_2=use,
            )  # fmt: skip
            events += [issue, record("rating_changed", issued, bond=bond.id, agency="sp", rating=rating)]
            if refunded:
                day = issued.replace(year=issued.year + _YEARS_TO_REFUNDING)
                events.append(record("terms_changed", day, bond=bond.id, prerefunded_date=call, prerefunded_price=100))
    return bonds, events
