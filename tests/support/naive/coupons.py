"""Half-yearly coupons on 30/360, for 100 of par. A bond here is anything that has its terms as attributes."""

from datetime import timedelta

from .dates import add_months, month_end, month_of


def years(start, end):
    first = 30 if start == month_end(month_of(start)) else start.day
    last = min(end.day, 30) if first == 30 else end.day
    return (start != end) * (30 * (month_of(end) - month_of(start)) + last - first) / 360


def coupon_dates(bond, day):
    """The last one on or before `day`, and the next."""
    anchor = bond.maturity or bond.first_call or bond.accrual_start or bond.issued

    def in_month(month):
        return (
            month_end(month) if anchor == month_end(month_of(anchor)) else add_months(anchor, month - month_of(anchor))
        )

    month = month_of(day) - (month_of(day) - month_of(anchor)) % 6
    month -= 6 * (in_month(month) > day)
    return in_month(month), in_month(month + 6)


def rate(bond, day):
    """A step falls on a coupon date."""
    steps = [coupon for since, coupon in bond.coupon_schedule if since <= day]
    return 0 if bond.coupon_type == "zero" else [bond.coupon, *steps][-1]


def earned(bond, day, until=None):
    """The interest since the last coupon."""
    since = max(coupon_dates(bond, day)[0], bond.accrual_start or bond.issued)
    return rate(bond, day) * years(min(since, until or day), until or day)


def forgoes(bond, bought, due):
    """Whether a buyer who settled on `bought` came too late for the coupon of `due`."""
    return due - timedelta(bond.ex_dividend_days) <= bought


def accrued(bond, day, bought):
    """Negative when ex-dividend. One who bought in time has the coupon too."""
    due = coupon_dates(bond, day)[1]
    if not forgoes(bond, day, due):
        return earned(bond, day)
    coupon = 0 if forgoes(bond, bought, due) else earned(bond, day, until=due)
    return coupon - rate(bond, day) * years(day, due)


def dirty(bond, price, interest):
    """Interest that is paid in kind is worth what the bond is."""
    return price + interest * (price / 100 if bond.coupon_type == "pik" else 1)


def present_value(bond, day, annual_yield):
    """Of the payments still to come, to a buyer on `day`."""
    last, due = coupon_dates(bond, day)
    periods = 2 * (years(last, due) - years(last, day))
    count = (month_of(bond.maturity) - month_of(due)) // 6
    payments = [rate(bond, day) / 2] * (count + 1)
    payments[0] *= not forgoes(bond, day, due)
    payments[-1] += 100
    return sum(payment / (1 + annual_yield / 2) ** (periods + n) for n, payment in enumerate(payments))


def yield_at(bond, day, price):
    low, high, target = -0.5, 2, price + accrued(bond, day, bought=day)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if present_value(bond, day, middle) > target else (low, middle)
    return low
