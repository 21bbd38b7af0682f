"""Random bonds, as our terms and as QuantLib's."""

from datetime import date, timedelta
from decimal import Decimal

import QuantLib

from fallenangel.events.models.terms import Terms

DAY_COUNTS = {
    "30/360": QuantLib.Thirty360(QuantLib.Thirty360.USA),
    "30E/360": QuantLib.Thirty360(QuantLib.Thirty360.European),
    "ACT/ACT": QuantLib.ActualActual(QuantLib.ActualActual.ISMA),
    "ACT/360": QuantLib.Actual360(),
    "ACT/365": QuantLib.Actual365Fixed(),
}
NO_HOLIDAYS, UNADJUSTED = QuantLib.NullCalendar(), QuantLib.Unadjusted
to_quantlib = QuantLib.Date.from_date


def schedule(issued, maturity, frequency, first_coupon=None):
    ends, tenor = map(to_quantlib, (issued, maturity)), QuantLib.Period(12 // frequency, QuantLib.Months)
    first = to_quantlib(first_coupon) if first_coupon else QuantLib.Date()
    backward, month_end = QuantLib.DateGeneration.Backward, (maturity + timedelta(1)).day == 1
    return QuantLib.Schedule(*ends, tenor, NO_HOLIDAYS, UNADJUSTED, UNADJUSTED, backward, month_end, first)


def random_bond(rng, day_count, first_period):
    """Terms, the day of issue, and the same bond in QuantLib. Maturities crowd around month ends."""
    frequency = rng.choice([1, 2, 2, 4, 12])
    maturity = date(rng.randint(2026, 2032), rng.randint(1, 12), 1) - timedelta(rng.choice([0, 1, 1, 2, 3, 4, 17]))
    if day_count == "ACT/ACT" and first_period != "regular" and maturity.day > 27:
        # QuantLib steps a stub's notional dates back from the first coupon, so after a short month they drift.
        maturity = maturity.replace(day=rng.randint(1, 27))
    regular = [day.to_date() for day in schedule(date(2018, 1, 1), maturity, frequency)][1:]
    issued = regular[1] + timedelta(0 if first_period == "regular" else rng.randint(1, 360 // frequency - 4))
    first_coupon = regular[3] if first_period == "long" else None
    terms = Terms(
        coupon=Decimal(rng.randint(1, 96)) / 8,
        maturity=maturity,
        frequency=frequency,
        day_count=day_count,
        first_coupon=first_coupon,
    )
    dates = schedule(issued, maturity, frequency, first_coupon)
    return terms, issued, QuantLib.FixedRateBond(0, 100, dates, [float(terms.coupon) / 100], DAY_COUNTS[day_count])


def measures(leg, terms, dirty_price, settle):
    """QuantLib's yield in percent, Macaulay and modified duration, and convexity."""
    flows, day = QuantLib.CashFlows, to_quantlib(settle)
    basis = DAY_COUNTS[terms.day_count], QuantLib.Compounded, terms.frequency
    rate = QuantLib.InterestRate(flows.yieldRate(leg, dirty_price, *basis, False, day, day, 1e-14, 200, 0.05), *basis)
    kinds = QuantLib.Duration.Macaulay, QuantLib.Duration.Modified
    durations = (flows.duration(leg, rate, kind, False, day) for kind in kinds)
    return 100 * rate.rate(), *durations, flows.convexity(leg, rate.rate(), *basis, False, day)
