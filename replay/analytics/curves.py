"""Each currency's government curve on a day, from the latest quotes that were public by then."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, cast

from ...events.models import CurveQuoted
from ...store.reading.curves import curve_days
from ...store.reading.standing import announced_within
from ..view import LogView

if TYPE_CHECKING:
    from ...engine.bonds.spreads.curve import Curve

_OLD_AFTER_DAYS = 7


def curves_on(view: LogView, currencies: Iterable[str], day: date) -> tuple[dict[str, "Curve"], list[str]]:
    """The curves of those currencies that have one, and a warning for each that is old or cannot be built."""
    from ...engine.bonds.spreads.curve import KINDS, Curve

    curves, warnings = {}, []
    for currency in sorted(set(currencies)):
        if not (quotes := _latest_quotes(view, currency, KINDS, day)):
            continue
        quoted, kind = quotes[0].effective, quotes[0].curve
        name = f"the {currency} {kind} curve of {quoted}"
        try:
            curve = Curve(quoted, kind, {float(each.months) / 12: float(each.rate) for each in quotes})
            curve.shifts()
        except ValueError as error:
            warnings.append(f"{name} cannot be used: {error}")
            continue
        curves[currency] = curve
        if (age := (day - quoted).days) > _OLD_AFTER_DAYS:
            warnings.append(f"{name} is the latest, and is {age:,} days old on {day}")
    return curves, warnings


def _latest_quotes(view: LogView, currency: str, kinds: tuple[str, ...], day: date) -> list[CurveQuoted]:
    """One day's quotes, of the first kind that it has, in the order in which they became public."""
    with view.store.database.reading() as connection:
        if (key := f"days of the {currency} curve") not in view.derived:
            view.derived[key] = curve_days(connection, view.position, currency, kinds)
        days = cast("list[tuple[date, date, date]]", view.derived[key])
        for quoted, first, last in reversed(days[: bisect_right(days, day, key=lambda each: each[0])]):
            public = announced_within(connection, view.position, CurveQuoted.type, first, min(last, day))
            quotes = [
                q for q in public if isinstance(q, CurveQuoted) and (q.currency, q.effective) == (currency, quoted)
            ]
            for kind in kinds:
                if of_kind := [quote for quote in quotes if quote.curve == kind]:
                    return sorted(of_kind, key=lambda quote: quote.public)
    return []
