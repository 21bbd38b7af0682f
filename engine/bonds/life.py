"""When a bond's principal comes back: its sinks, its maturity, and their mean date."""

from datetime import date
from decimal import Decimal
from math import lcm

from ...events.models.terms import Terms

_PAR = 100


def repayments(terms: Terms, amount: Decimal | None, on: date) -> list[tuple[date, float]]:
    """The repayments after `on`, in date order, as fractions of what is outstanding. None are left from maturity on.

    A `sink_schedule` that totals at most 100 is in percent of the original par; any other is in currency, and is set
    against `amount`, the amount outstanding on `on`. What is not scheduled repays at maturity. Sinks that exceed
    `amount`, or have none to go by, share the whole in proportion. A perpetual repays nothing.
    """
    if terms.maturity is None or on >= terms.maturity:
        return []
    parts, whole = _parts(terms, terms.maturity, amount, on)
    return [(day, part / whole) for day, part in parts]


def average_life_date(terms: Terms, amount: Decimal | None, on: date) -> date | None:
    """The principal-weighted mean date of the repayments after `on`: maturity if no sink is left, None for a perpetual.

    The mean is exact and rounded down, so it is on or after a given day only if the unrounded mean is.
    """
    if terms.maturity is None or not terms.sink_schedule:
        return terms.maturity
    parts, whole = _parts(terms, terms.maturity, amount, on)
    return date.fromordinal(sum([day.toordinal() * part for day, part in parts]) // whole)


def _parts(terms: Terms, maturity: date, amount: Decimal | None, on: date) -> tuple[list[tuple[date, int]], int]:
    """The repayments after `on` and their total, counted in a unit so small that each is a whole number."""
    ratios = [(day, *value.as_integer_ratio()) for day, value in terms.sink_schedule]
    owed, owed_unit = (amount or 0).as_integer_ratio()
    units = lcm(owed_unit, *[unit for _, _, unit in ratios])
    parts, sunk, to_sink, early = [], 0, 0, 0
    for day, count, unit in ratios:
        part = count * units // unit
        if day <= on:
            sunk += part
            continue
        to_sink += part
        if part and day < maturity:
            parts.append((day, part))
            early += part
    in_percent = sunk + to_sink <= _PAR * units
    whole = max(_PAR * units - sunk if in_percent else owed * units // owed_unit, to_sink, 1)
    return [*parts, (maturity, whole - early)] if whole > early else parts, whole
