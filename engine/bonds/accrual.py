"""Interest as it accrues, in percent of par.

Prices in the log are clean, so a pay-in-kind coupon accrues like one in cash. A coupon that floats or resets stays at
the last rate known. Default and trading flat are facts about a bond, not terms: the caller applies them.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ...events.models.fields import Schedule
from ...events.models.terms import Terms
from .coupon_dates import CouponDates, Period, Roll, coupon_dates
from .day_counts import IN_MONTHS_OF_THIRTY, YEAR_FRACTIONS, YearFraction
from .ex_dividend import days_ex_dividend


@dataclass(frozen=True, slots=True)
class Coupons:
    """One bond's coupon dates and rates."""

    dates: CouponDates
    years: YearFraction
    changes: tuple[date, ...]  # the days from which a new rate accrues
    rates: tuple[float, ...]  # percent a year: before the first change, then from each
    ex_dividend_days: int
    even_months: bool
    ex_dividend_calendar: str | None = None

    def is_ex_dividend(self, settle: date, coupon: date) -> bool:
        """Whether one who settles before a coupon is too late for it."""
        return 0 < (coupon - settle).days <= days_ex_dividend(coupon, self.ex_dividend_days, self.ex_dividend_calendar)

    def accrued(self, settle: date) -> float:
        """What a buyer pays on top of the clean price; ex-dividend, minus the interest still to run."""
        period = self.dates.period(settle)
        if period is None:
            return 0.0
        start, end, roll = period
        if self.ex_dividend_days and self.is_ex_dividend(settle, end):
            return 0.0 - self.interest(settle, end, roll)  # a plain minus would give -0.0 for no interest
        return self.interest(start, settle, roll)

    def accrued_on(self, days: Sequence[date]) -> list[float]:
        """As `accrued`, for days in order. At one rate, each period is looked up only once."""
        period = self.dates.period(days[0]) if days else None
        if period is None or self.changes or self.ex_dividend_days:
            return list(map(self.accrued, days))
        (start, end, roll), rate, years = period, self.rates[0], self.years
        within = bisect_left(days, end)
        return [rate * years(start, day, roll) for day in days[:within]] + self.accrued_on(days[within:])

    def earned(self, day: date) -> float:
        """Accrued interest as though the bond never went ex-dividend."""
        period = self.dates.period(day)
        return self.interest(period[0], day, period[2]) if period else 0.0

    def paid(self, period: Period) -> float:
        """A regular 30/360 coupon is an even share of the year's, even where February makes its days other than 180."""
        start, end, roll = period
        interest = self.interest(start, end, roll)
        if self.even_months and roll.around(start) == (start, end):
            return interest * (roll.months_apart / 12 / self.years(start, end, roll))
        return interest

    def paid_to(self, bought: date, period: Period) -> float:
        """A period's coupon for one who bought on a day: nothing, if it had gone ex-dividend by then."""
        return 0.0 if self.is_ex_dividend(bought, period[1]) else self.paid(period)

    def detached(self, bought: date, day: date) -> float:
        """The coupon that is ex-dividend on a day and still due to one who bought on another."""
        period = self.dates.period(day)
        return self.paid_to(bought, period) if period and self.is_ex_dividend(day, period[1]) else 0.0

    def interest(self, start: date, end: date, roll: Roll) -> float:
        """The interest between two days of one period, each rate for its own days."""
        if not self.changes:
            return self.rates[0] * self.years(start, end, roll)
        # Every change is measured from `start`, since 30/360 spans laid end to end need not add up to the whole.
        first, last = bisect_right(self.changes, start), bisect_right(self.changes, end)
        interest = counted = 0.0
        for rate, until in zip(self.rates[first : last + 1], (*self.changes[first:last], end), strict=True):
            years = self.years(start, until, roll)
            interest += rate * (years - counted)
            counted = years
        return interest


def coupons(terms: Terms, issued: date, steps: Schedule = ()) -> Coupons:
    """The coupons of a bond that first settled on `issued`.

    `steps` are event-driven changes, each an accruing-from date and a coupon. They join the `coupon_schedule`: a rate
    holds until the next date in either, and on one date the last step wins.
    """
    rates = {} if terms.coupon_type == "zero" else dict((*terms.coupon_schedule, *steps))
    changes = tuple(sorted(rates))
    starts_at_zero = terms.coupon_type == "zero" or (terms.coupon_type == "zero_to_full" and terms.coupon_schedule)
    return Coupons(
        dates=coupon_dates(terms, issued),
        years=YEAR_FRACTIONS[terms.day_count],
        changes=changes,
        rates=(0.0 if starts_at_zero else float(terms.coupon), *(float(rates[day]) for day in changes)),
        ex_dividend_days=terms.ex_dividend_days,
        even_months=terms.day_count in IN_MONTHS_OF_THIRTY,
        ex_dividend_calendar=terms.ex_dividend_calendar,
    )


# A replay asks about the same Terms month after month, and hashing them costs as much as the answer. So they are
# remembered by identity; an entry holds its Terms, so that no other object can take their id.
_remembered: dict[int, tuple[Terms, date, Schedule, Coupons]] = {}
_MOST_REMEMBERED = 50_000


def accrued(terms: Terms, issued: date, settle: date, steps: Schedule = ()) -> float:
    """Accrued interest on `settle`, in percent of par: 0 before accrual starts, on a coupon date, from maturity."""
    entry = _remembered.get(id(terms))
    if entry is None or entry[1] != issued or entry[2] != steps:
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        entry = _remembered[id(terms)] = terms, issued, steps, coupons(terms, issued, steps)
    return entry[3].accrued(settle)
