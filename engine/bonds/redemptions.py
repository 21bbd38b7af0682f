"""The ways in which a bond can end: at maturity, on a call, or on its workout date."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...events.models.fields import Schedule
from ...events.models.terms import Terms
from ..calendar.months import add_months, month_of
from ..rulebook.tables.life import LifeRules
from .kinds import RESETTING
from .workout import first_call, reset_date, workout

PAR = 100.0
#: Terms give no interval between resets, so it is taken to be that between a perpetual's assumed calls.
_EXTENSION_MONTHS = 60
_PERPETUITY_YEARS = 1_000
TO_WORKOUT = LifeRules(runs_to="workout")

#: A day, and a price in percent of par.
Redemption = tuple[date, float]


class PricedBond(NamedTuple):
    """A bond and its clean price, in percent of par. `call` is an announced redemption."""

    terms: Terms
    issued: date
    price: float
    steps: Schedule = ()
    accrues: bool = True
    amount: Decimal | None = None  # read only by a sink schedule that is in currency
    call: Redemption | None = None


def outlook(bond: PricedBond, settle: date, life: LifeRules = TO_WORKOUT) -> tuple[list[Redemption], int, int]:
    """A live bond's redemptions, how many of them are calls, and the place of the one on its workout date.

    Maturity comes first, then the calls by date, then the workout date if it is none of those. Where `life` runs to
    maturity, that stands for the workout date, unless a call is announced. A pre-refunded bond matures on its
    pre-refunded date.
    """
    terms = bond.terms
    # A perpetual that keeps its yield keeps its price, so selling it at that price far ahead stands for holding it.
    final = (terms.maturity, PAR) if terms.maturity else (_far_ahead(settle), bond.price)
    if (refunded := terms.refunded_on) and refunded > settle:
        final = refunded, float(terms.prerefunded_price or PAR)
        if not bond.call or bond.call[0] > refunded or bond.call == final:
            return [final], 0, 0
    if bond.call and bond.call[0] <= final[0]:
        return [final, bond.call], 1, 1
    if not (terms.first_call or terms.call_schedule or terms.reset_date or terms.expected_maturity):
        return [final], 0, 0

    last = final[0]
    end = workout_date(terms, settle, life) or last
    calls = {day: float(price) for day, price in terms.call_schedule if settle < day < last}
    first = first_call(terms)
    if first and settle < first < last and first not in calls:
        calls[first] = _call_price(terms, first)
    if first and first < end < last and settle < end != terms.expected_maturity and end not in calls:
        calls[end] = _call_price(terms, end)
    ways = [final, *sorted(calls.items())]
    if end == last or life.runs_to == "maturity":
        return ways, len(ways) - 1, 0
    days = [day for day, _ in ways]
    if end in days:
        return ways, len(ways) - 1, days.index(end)
    return [*ways, (end, PAR)], len(ways) - 1, len(ways)


def workout_date(terms: Terms, settle: date, life: LifeRules = TO_WORKOUT) -> date | None:
    """The day on which a live bond is expected to be redeemed, extended if it has passed. None if there is none."""
    day, _ = workout(terms, life)
    if day == terms.maturity and day and day > settle:
        return day
    if day and day <= settle:
        day = _extended(terms, settle)
    return min(day, terms.maturity) if day and terms.maturity else day or terms.maturity


def _extended(terms: Terms, settle: date) -> date | None:
    """A perpetual or fixed-to-fixed bond runs to its next reset or assumed call, and any other to maturity."""
    if terms.maturity and terms.coupon_type != "fixed_to_fixed":
        return None
    resets = terms.reset_date or terms.coupon_type in RESETTING
    since = reset_date(terms) if resets else first_call(terms)
    if since is None or since > settle:
        return since
    months = (month_of(settle) - month_of(since)) // _EXTENSION_MONTHS * _EXTENSION_MONTHS
    if add_months(since, months) <= settle:
        months += _EXTENSION_MONTHS
    return add_months(since, months) if month_of(since) + months <= month_of(date.max) else None


def _call_price(terms: Terms, day: date) -> float:
    """The scheduled price in force on a day, or else the first. Without a schedule, par."""
    if not terms.call_schedule:
        return PAR
    in_force = [price for since, price in terms.call_schedule if since <= day]
    return float(in_force[-1] if in_force else terms.call_schedule[0][1])


def _far_ahead(settle: date) -> date:
    year = settle.year + _PERPETUITY_YEARS
    return date(year, settle.month, min(settle.day, 28)) if year <= date.max.year else date.max
