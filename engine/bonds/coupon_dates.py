"""When a bond's coupons fall due. Dates are found by arithmetic, and never moved for a weekend or holiday."""

from dataclasses import dataclass
from datetime import date
from functools import cache

from ...events.models.terms import Terms
from ..calendar.months import Month, month_end, month_of

MONTH_END = 31


@dataclass(frozen=True, slots=True)
class Roll:
    """Regular dates without beginning or end: one day of the month, every few months before and after `month`."""

    month: Month
    day: int  # a shorter month uses its last day, so 31 is the month-end roll
    months_apart: int

    def around(self, day: date) -> tuple[date, date]:
        """The last regular date on or before a day, and the first after it."""
        month = month_of(day)
        month -= (month - self.month) % self.months_apart
        near = _day_in(month, self.day)
        if near > day:
            return _day_in(month - self.months_apart, self.day), near
        return near, _day_in(month + self.months_apart, self.day)

    def holds(self, day: date) -> bool:
        """Whether a day is one of the regular dates."""
        return self.around(day)[0] == day


#: A coupon's first day of accrual, its payment date, and the roll that gives its notional periods.
Period = tuple[date, date, Roll]


@dataclass(frozen=True, slots=True)
class CouponDates:
    """One bond's coupon periods: a first that may be short or long, then those of the roll."""

    accrual_start: date
    first_coupon: date
    maturity: date  # `date.max` for a perpetual
    roll: Roll
    first_roll: Roll  # `roll`, unless the first coupon is off it

    def period(self, day: date) -> Period | None:
        """The period that a day accrues in; a coupon date opens the next. None before the first and from maturity."""
        if not self.accrual_start <= day < self.maturity:
            return None
        if day < self.first_coupon:
            return self.accrual_start, self.first_coupon, self.first_roll
        start, end = self.roll.around(day)
        return start if start > self.first_coupon else self.first_coupon, end, self.roll


def coupon_dates(terms: Terms, issued: date) -> CouponDates:
    """The coupon periods of a bond that first settled on `issued`."""
    roll = _regular_roll(terms, issued)
    start = _accrual_start(terms, issued, roll)
    first = _first_coupon(terms, start, roll)
    return CouponDates(start, first, terms.maturity or date.max, roll, _roll_holding(first, roll))


def keeps_its_day(terms: Terms) -> bool:
    """Whether a bond matures on a month's last day, yet pays on that day's number in longer months."""
    if terms.month_end_roll or terms.maturity is None:
        return False
    return terms.maturity == month_end(month_of(terms.maturity))


def _regular_roll(terms: Terms, issued: date) -> Roll:
    """Back from maturity; for a perpetual, both ways from the best evidence of a coupon date."""
    first = terms.first_coupon
    anchor = terms.maturity or first or terms.first_call or terms.reset_date or terms.accrual_start or issued
    roll = _roll_through(anchor, 12 // terms.frequency)
    if not terms.month_end_roll:
        roll = Roll(roll.month, anchor.day, roll.months_apart)
    if first and not roll.holds(first):
        # A bond due on 30 June pays on 31 December, unless its first coupon shows that it pays on the 30th.
        stated = Roll(roll.month, first.day, roll.months_apart)
        if stated.holds(first) and stated.holds(anchor):
            return stated
    return roll


def _accrual_start(terms: Terms, issued: date, roll: Roll) -> date:
    if terms.accrual_start:
        return terms.accrual_start
    if terms.coupon_type == "zero_to_full" and terms.first_coupon and not terms.coupon_schedule:
        # The years before its first coupon are the zero phase, not one long coupon.
        first_roll = _roll_holding(terms.first_coupon, roll)
        return max(issued, _day_in(month_of(terms.first_coupon) - roll.months_apart, first_roll.day))
    return issued


def _first_coupon(terms: Terms, start: date, roll: Roll) -> date:
    if terms.maturity and "coupons_at_maturity" in terms.features:
        return terms.maturity
    if terms.first_coupon and terms.first_coupon > start:
        return min(terms.first_coupon, terms.maturity or date.max)
    return roll.around(start)[1]


def _roll_holding(day: date, roll: Roll) -> Roll:
    return roll if roll.holds(day) else _roll_through(day, roll.months_apart)


def _roll_through(day: date, months_apart: int) -> Roll:
    month = month_of(day)
    return Roll(month, MONTH_END if day == month_end(month) else day.day, months_apart)


@cache
def _day_in(month: Month, day: int) -> date:
    end = month_end(month)
    return end if day >= end.day else end.replace(day=day)
