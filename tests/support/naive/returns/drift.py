"""The holdings of a profile that is carried over a rebalance that was called off."""

from datetime import timedelta
from math import prod

from .. import coupons
from ..weights import exchange_rate, price_of, shares, unit_values, worth


def drifted(profile, last, now):
    """`profile` was fixed at the rebalance `last`. The cash that live bonds have paid since is spread over all."""
    before = unit_values(last, profile)
    if not before:
        return profile
    after = {name: _carried(name, last, now) for name in profile}
    weights = shares({name: profile[name].weight * par * value / before[name] for name, (par, value) in after.items()})
    return {
        name: was._replace(weight=weights[name], amount=was.amount * after[name][0]) for name, was in profile.items()
    }


def _carried(name, last, now):
    """The share of the par that is left, and what 100 of it is worth: for a redeemed bond, the cash that it paid."""
    line = _line(now.closing, name)
    bond, survivor = line[0], line[-1]
    redeemed = min((day for day in (survivor.called_for, survivor.maturity) if day and day <= now.end), default=None)
    day = redeemed or now.settles(now.month)
    price = price_of(now, [survivor.name, name], min(day, now.t))
    if redeemed:
        price = (survivor.call.get("price") if redeemed == survivor.called_for else 100) or price
    value = worth(now, bond, price, day, accrues=all(now.accrues(each) for each in (bond, survivor)))
    return _par_left(line, last, now, day), value * exchange_rate(now, bond.currency)


def _line(bonds, name):
    """A bond, and those that it has been funged into or registered as."""
    line = [bonds[name]]
    while (survivor := line[-1].parent or line[-1].successor) and survivor.issued and survivor not in line:
        line.append(survivor)
    return line


def _par_left(line, last, now, day):
    reasons = ("sink",) if now.index.provider == "iboxx" else ("sink", "partial_call")
    bond, since = line[0], last.settles(last.month)
    known = last.closing[bond.name].repayments
    repaid = [each for each in bond.repayments if each not in known]
    left = prod(share for _, reason, share in repaid if reason in reasons)
    paid = coupons.coupon_dates(bond, day)[0]
    if bond.coupon_type == "pik" and since < paid and now.accrues(bond):
        left *= 1 + coupons.earned(bond, paid - timedelta(1), until=paid) / 100
    return left
