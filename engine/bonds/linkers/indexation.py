"""What turns one linker's quoted price, interest and principal into money."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import ROUND_DOWN, Decimal
from math import nan
from typing import NamedTuple

from msgspec.structs import replace

from ....events.codes.conventions import Linking, conventions, units_of_account
from ....events.models import InflationPublished
from ....events.models.terms import Terms
from ....events.wording import first_few
from ..coupon_dates import coupon_dates
from .reference import reference_level, rounded
from .releases import Published

#: The coupons of a bond that is quoted in nominal terms are rounded down to four places if it is older than this.
_SIX_PLACES_FROM = date(2002, 1, 1)
_USUAL = Linking()


class Ratio(NamedTuple):
    """A multiple, and the releases that it rests on. `note` says why it is NaN, or that it rests on an estimate."""

    value: float
    releases: tuple[InflationPublished, ...] = ()
    note: str | None = None


_ONE = Ratio(1.0)


def is_indexed(terms: Terms) -> bool:
    """A linker that is quoted in a unit of account needs no ratio: the unit's exchange rate holds the inflation."""
    return terms.coupon_type == "inflation_linked" and terms.currency not in units_of_account()


def is_quoted_nominal(terms: Terms) -> bool:
    """Whether a linker's price already includes inflation."""
    return is_indexed(terms) and terms.inflation_lag is not None and terms.inflation_lag == _rules(terms).nominal_lag


def ratio_warnings(notes: Iterable[tuple[str, str | None]], day: date) -> Iterator[str]:
    """One for each figure that is missing or estimated on a day, from bonds and the notes of their ratios."""
    bonds = defaultdict(list)
    for bond, note in notes:
        if note:
            bonds[note].append(bond)
    for note, names in sorted(bonds.items()):
        yield f"the index ratio of {first_few(names, 3)} on {day}: {note}"


def _rules(terms: Terms) -> Linking:
    """Another issuer in a market follows its government's rules, but is not taken to promise par."""
    market = conventions().get(terms.country)
    if market is None or market.currency != terms.currency:
        return _USUAL
    return market.linked if terms.sector == "sovereign" else replace(market.linked, floor=False)


class Indexation:
    """One bond that `is_indexed`. Each method takes a day of settlement or payment, and the figures known."""

    def __init__(self, terms: Terms, issued: date) -> None:
        self.terms, self._issued, self._rules = terms, issued, _rules(terms)
        self.lag = self._rules.lag if terms.inflation_lag is None else terms.inflation_lag
        self.quoted_nominal = is_quoted_nominal(terms)

    def ratio(self, day: date, published: Published) -> Ratio:
        """The index ratio: the day's reference level over the bond's base level."""
        series, base = self.terms.inflation_series, self.terms.base_level
        if series is None:
            return Ratio(nan, note="no inflation_series is stated")
        figures = [reference_level(published, series, self.lag, day, self._rules)]
        if base is None:
            dated = self.terms.accrual_start or self._issued
            figures.append(reference_level(published, series, self.lag, dated, self._rules))
            base = figures[1].level
        releases, level = tuple(release for each in figures for release in each.releases), figures[0].level
        if level is None or base is None:
            return Ratio(nan, releases, next(each.note for each in figures if each.level is None))
        ratio = level / base if self.quoted_nominal else rounded(level / base, self._rules.decimals)
        return Ratio(float(ratio), releases, figures[0].note or figures[-1].note)

    def on_price(self, day: date, published: Published) -> Ratio:
        """The multiple of a quoted price."""
        return _ONE if self.quoted_nominal else self.ratio(day, published)

    def on_accrued(self, day: date, published: Published) -> Ratio:
        """The multiple of real accrued interest. Quoted in nominal terms, a bond accrues a coupon that is fixed."""
        if not self.quoted_nominal:
            return self.ratio(day, published)
        period = coupon_dates(self.terms, self._issued).period(day)
        return self.on_coupon(period[1] if period else day, published)

    def on_coupon(self, day: date, published: Published) -> Ratio:
        """The multiple of a real coupon."""
        ratio, real = self.ratio(day, published), self.terms.coupon / self.terms.frequency
        if not (self.quoted_nominal and real):
            return ratio
        coupon = real * Decimal(repr(ratio.value))
        paid = rounded(coupon, 4, ROUND_DOWN) if self._issued < _SIX_PLACES_FROM else rounded(coupon, 6)
        return ratio._replace(value=float(paid / real))

    def on_principal(self, day: date, published: Published) -> Ratio:
        """The multiple of the price at which it is redeemed. At maturity, a floor keeps that from falling below 1."""
        if day != self.terms.maturity:
            return self.on_price(day, published)
        ratio = self.ratio(day, published)
        return ratio._replace(value=1.0) if self._rules.floor and ratio.value < 1 else ratio
