"""Accrued interest and coupons of many bonds over a few weeks. The floats are those of `accrual`, bit for bit."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import numpy as np

from ...events.models.fields import Schedule
from ...events.models.terms import Terms
from .coupon_dates import keeps_its_day
from .day_arrays import DAY_COUNT_CODES, EVEN_MONTHS, Flags, Floats, Ints, Rolls, packed, unpacked, years

_NOT_IN_CASH_FROM_ISSUE = frozenset({"zero_to_full", "pik"})


def pays_plainly(terms: Terms) -> bool:
    """Whether a bond pays fixed sums in cash from its issue until it matures, and never trades ex-dividend."""
    return not (
        terms.maturity is None
        or terms.ex_dividend_days
        or terms.prerefunded_date
        or terms.coupon_type in _NOT_IN_CASH_FROM_ISSUE
        or terms.coupon_type == "inflation_linked"
        or "coupons_at_maturity" in terms.features
        or keeps_its_day(terms)
    )


class PlainCoupons:
    """Bonds that pay plainly, in rows, on some days of settlement in order.

    Only the rows that are `covered` have right figures: those that accrue at one rate on all the days, on dates that
    roll back from maturity, and pay at most one coupon among them.
    """

    def __init__(
        self, terms: Sequence[Terms], issued: Sequence[date], steps: Sequence[Schedule], settles: Sequence[date]
    ) -> None:
        self._settles = packed(settles)
        self._rate = np.array([0.0 if each.coupon_type == "zero" else float(each.coupon) for each in terms])
        self._day_count = np.array([DAY_COUNT_CODES[each.day_count] for each in terms], np.int64)
        maturity = packed([each.maturity or date.max for each in terms])
        start = packed([each.accrual_start or day for each, day in zip(terms, issued, strict=True)])
        rolls = self._rolls = Rolls.through(maturity, 12 // np.array([each.frequency for each in terms], np.int64))
        first = rolls.nth(rolls.number(start) + 1)
        if stated := {row: day for row, each in enumerate(terms) if (day := each.first_coupon)}:
            first[list(stated)] = packed(stated.values())

        opening, closing = self._settles[0], self._settles[-1]
        number = rolls.number(np.maximum(opening, first - 1))
        regular_start = rolls.nth(number)
        self._opens = np.where(opening < first, start, regular_start)
        #: The first coupon date after the first day, packed.
        self.due: Ints = rolls.nth(number + 1)
        self._regular = self._opens == regular_start
        self.covered: Flags = (
            (start <= opening)
            & (start < first)
            & (first <= maturity)
            & (rolls.nth(rolls.number(first)) == first)
            & (closing < np.minimum(maturity, rolls.nth(number + 2)))
            & (self._regular | (self._day_count != DAY_COUNT_CODES["ACT/ACT"]))
        )
        for row, (each, own) in enumerate(zip(terms, steps, strict=True)):
            if (own or each.coupon_schedule) and each.coupon_type != "zero":
                self._step(row, dict((*each.coupon_schedule, *own)), settles[-1])

    def _step(self, row: int, rates: dict[date, Decimal], last: date) -> None:
        """Takes the rate in force on the last day, which must have held since the period opened."""
        if since := max((day for day in rates if day <= last), default=None):
            self._rate[row] = float(rates[since])
            self.covered[row] &= since <= unpacked(int(self._opens[row]))

    def received(self) -> Flags:
        """For each bond and day, whether the coupon that is `due` has been paid."""
        return self._settles >= self.due[:, None]

    def accrued(self) -> Floats:
        """For each bond and day."""
        start = np.where(self.received(), self.due[:, None], self._opens[:, None])
        accrued: Floats = self._rate[:, None] * self._years(start, np.broadcast_to(self._settles, start.shape))
        return accrued

    def coupon(self) -> Floats:
        """What each bond pays when it is `due`, if that is among the days."""
        spans = self._years(self._opens[:, None], self.due[:, None])[:, 0]
        even = EVEN_MONTHS[self._day_count] & self._regular
        evened: Floats = np.divide(self._rolls.months_apart / 12, spans, out=np.ones_like(spans), where=even)
        paid: Floats = self._rate * spans * evened
        return paid

    def _years(self, start: Ints, end: Ints) -> Floats:
        spans, days = np.empty(start.shape), start.shape[1]
        for code in np.bincount(self._day_count).nonzero()[0].tolist():
            rows = np.flatnonzero(self._day_count == code)
            rolls = self._rolls.at(rows.repeat(days)) if code == DAY_COUNT_CODES["ACT/ACT"] else None
            spans[rows] = years(code, start[rows].ravel(), end[rows].ravel(), rolls).reshape(-1, days)
        return spans
