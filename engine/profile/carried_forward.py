"""When a price or an exchange rate is too old to use in silence, and the words that say so."""

from collections.abc import Iterator, Mapping
from datetime import date

from ...events.wording import first_few
from ..calendar.months import month_of, month_text

#: In a month's first days, the close of the month before is still the latest that can be expected.
_DAYS_OF_GRACE = 7
_MOST_NAMED = 3


def is_old(quoted: date, day: date) -> bool:
    """Whether a quote that is used on a day is from an earlier month."""
    return month_of(quoted) < month_of(day) and (day - quoted).days > _DAYS_OF_GRACE


def old_rates(quoted: Mapping[str, date], day: date) -> Iterator[str]:
    """A warning for each currency whose last rate by a day is old."""
    for currency, last in sorted(quoted.items()):
        if is_old(last, day):
            yield f"no exchange rate for {currency} in {month_text(month_of(day))}; that of {last} is carried forward"


def old_prices(quoted: Mapping[str, date | None], day: date) -> Iterator[str]:
    """One warning for all the bonds whose last price by a day is old, if there are any."""
    old = {bond: last for bond, last in quoted.items() if last and is_old(last, day)}
    if old:
        first, latest = min(old.values()), max(old.values())
        which = f"that of {first} is" if first == latest else f"those of {first} to {latest} are"
        bonds = first_few(sorted(old), _MOST_NAMED)
        yield f"no price for {bonds} in {month_text(month_of(day))}; {which} carried forward"
