"""Index levels, from what each holding has become by each day of the month."""

from datetime import date

from ..dates import SCHEDULE, month_end, month_name
from ..indices import SETTINGS
from ..replay import holdings
from .currencies import DAY, forward, spot
from .positions import Position


def levels(log, index, months, holidays=(), currency=None, hedged=False):
    """The total-return and price levels on each day of consecutive `months`, both from 100."""
    settings, profiles = SETTINGS[index], holdings(log, index, month_name(months[-1]))
    found, total, price = {}, 100, 100
    for month in months:
        positions = [Position(log, settings, month, *each) for each in profiles[month_name(month)].items()]
        for day in calculation_days(settings.provider, month, holidays):
            grown = sum(p.weight * _growth(p, day, currency or settings.currency, hedged) for p in positions)
            found[day] = (total * grown, price * _price_growth(positions, day)) if positions else (total, price)
        total, price = found[day]
    return found


def calculation_days(provider, month, holidays):
    end = month_end(month)
    for day in (end.replace(day=number) for number in range(1, end.day + 1)):
        closed = {"ftse": [_observed(day.year, 12, 25), _observed(day.year, 1, 1)], "iboxx": []}.get(provider, holidays)
        if (day.weekday() < 5 and day not in closed) or (provider == "iboxx" and day == end):
            yield day


def _observed(*feast):
    day = date(*feast)
    return day + {5: -DAY, 6: DAY}.get(day.weekday(), 0 * DAY)


def _growth(position, day, base, hedged):
    """What 1 of the `base` currency has grown to since the rebalance."""
    log, month, own = position.log, position.month, position.bond.currency
    if own == base:
        return position.value(day) / position.cost
    days = SCHEDULE[month - 1]["t"], min(day, SCHEDULE[month]["t"])
    then, now = (spot(log, own, on) / spot(log, base, on) for on in days)
    value = position.value(day) * now
    if hedged:
        adjusted = position.index.provider == "ftse"
        agreed = forward(log, own, month, adjusted) / forward(log, base, month, adjusted)
        elapsed = position.counts_to(day).day / month_end(month).day
        value += position.sold_forward(day) * (then + (agreed - then) * elapsed - now)
    return value / (position.cost * then)


def _price_growth(positions, day):
    if positions[0].index.provider == "iboxx":
        live = [p for p in positions if not p.is_cash]
        opening = sum(p.amount * p.opening_price for p in live)
        return sum(p.amount * p.closing_price(day) for p in live) / opening if live else 1
    return 1 + sum(p.weight * (p.closing_price(day) - p.opening_price) / p.cost for p in positions)
