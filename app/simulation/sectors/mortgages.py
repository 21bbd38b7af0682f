"""A few mortgage pools each year, with their monthly factors. All are invented."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from random import Random

from ....engine.calendar.months import first_day, month_of
from ..economy import Days, Economy, Floats
from ..timeline import Record, Timeline, record

_YEARS_OF_POOLS, _LOAN_YEARS = 7, 30
#: Points of a mortgage's yield over the government's, and points of price for each point of coupon above that.
_SPREAD, _DURATION = 1.2, 4.5


@dataclass(frozen=True, slots=True)
class MortgageCohort:
    """One pool of Fannie Mae and one of Freddie Mac."""

    issued: date
    coupon: float

    @property
    def id(self) -> str:
        return f"UMBS-{_LOAN_YEARS}-{self.coupon:g}-{self.issued.year}"

    @property
    def ends(self) -> date:
        return first_day(month_of(self.issued) + 12 * _LOAN_YEARS)

    def bids(self, economy: Economy, days: Days) -> Floats:
        return 100 + _DURATION * (self.coupon - _SPREAD - economy.government["USD"][days - economy.origin])


def simulate_cohorts(economy: Economy, timeline: Timeline) -> list[MortgageCohort]:
    """One in each of the last few years, at the half coupon nearest to par."""
    days = [timeline.business_days[month][0] for month in timeline.months[::12][-_YEARS_OF_POOLS:]]
    rates = (float(economy.government["USD"][day.toordinal() - economy.origin]) + _SPREAD for day in days)
    return [MortgageCohort(day, max(round(2 * rate) / 2, 1.5)) for day, rate in zip(days, rates, strict=True)]


def pool_events(cohorts: list[MortgageCohort], economy: Economy, timeline: Timeline, rng: Random) -> Iterator[Record]:
    """Borrowers repay faster the further their cohort is above par. Factors come on the fourth business day."""
    for cohort in cohorts:
        for agency in ("fannie", "freddie"):
            pool, factor = f"{agency.upper()}-POOL-{cohort.issued.year}", 1.0
            yield record(
                "pool_issued", cohort.issued, bond=pool, programme=f"{agency}_umbs", loan_years=_LOAN_YEARS,
                coupon=cohort.coupon, loan_rate=cohort.coupon + 0.75, maturity=cohort.ends,
                amount=rng.randrange(40, 90) * 10**9,
            )  # fmt: skip
            for month in range(month_of(cohort.issued) + 1, timeline.months.stop):
                day = timeline.business_days[month][3]
                rate = float(economy.government["USD"][day.toordinal() - economy.origin]) + _SPREAD
                factor *= 1 - (0.005 + 0.012 * max(cohort.coupon - rate, 0)) * rng.uniform(0.8, 1.2)
                yield record("pool_factored", first_day(month), announced=day, bond=pool, factor=f"{factor:.8f}")
