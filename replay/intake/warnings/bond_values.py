"""Finds coupons, amounts and redemption prices that seem to be in the wrong units."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from statistics import median_low
from typing import Any, NamedTuple

from ....events.batches.listings import Snapshot
from ....events.feeds.options import ReadOptions
from . import usual
from .findings import CONTEXT, Arrival, Finding
from .quotes import AS_FRACTION, PER_THOUSAND

_FRACTIONS = "Coupons are in percent a year. If this file's are fractions, give --coupon-units fraction."
_MAPPED = "{} = {} under [units] in a --map"
_BASIS_POINTS = f"Coupons are in percent. If this file's are basis points, give {_MAPPED.format('coupon', 0.01)}."
_SMALL = "Amounts are in units of the currency. If this file's are in {}, {}."
_LARGE = "No bond is so large. Check the currency, and that amounts were not multiplied twice."
_FEW = 0.1
#: For these, holders may get next to nothing.
_AT_ANY_PRICE = ("tender", "buyback", "exchange", "extinguished")


class _Stated(NamedTuple):
    """A number above 0, with what its record says beside it."""

    line: int
    number: Decimal
    bond: str | None
    currency: str | None
    coupon_type: str | None
    reason: str | None

    def finding(self, field: str, advice: str) -> Finding:
        return Finding(self.line, f"{self.bond} has the {field} {self.number:,f}", advice)


def doubtful_bond_values(arrival: Arrival, master: Snapshot | None, options: ReadOptions) -> Iterator[Finding]:
    """A master is judged by all its rows, and not only by those that differ from the log."""
    if options.coupon_units is None:
        coupons = _stated(arrival, master, "coupon", "coupon_schedule")
        yield from _coupons(coupons, options.currency, any_currency=arrival.batch.format == "17g-7")
    if options.price_units is None:
        yield from _redemption_prices(_stated(arrival, master, "price", "call_schedule"))
    yield from _amounts(_stated(arrival, master, "amount"), arrival, options)


def _stated(arrival: Arrival, master: Snapshot | None, *fields: str) -> list[_Stated]:
    found = []
    given: Iterable[tuple[Any, ...]]
    for field in fields:
        if master:
            rows: list[tuple[int, Mapping[str, Any]]] = [
                (each.line, {"bond": each.bond, "amount": each.amount, **each.terms}) for each in master.listings
            ]
            given = [(line, row.get(field), *map(row.get, CONTEXT)) for line, row in rows]
        else:
            given = arrival.values(field)
        for line, value, *context in given:
            numbers = [number for _, number in value] if isinstance(value, tuple) else [value]
            found += [_Stated(line, number, *context) for number in numbers if number]
    return found


def _coupons(coupons: Sequence[_Stated], default_currency: str | None, *, any_currency: bool) -> Iterator[Finding]:
    """Euro bonds have paid 0.034%, so a few such coupons among many usual ones pass if they may be in euros.

    A rating history does not say a bond's currency, so its bonds may be in `any_currency`.
    """
    low = []
    for coupon in coupons:
        currency = coupon.currency or default_currency
        if _is_fraction(coupon, currency):
            low.append((coupon, currency))
        elif coupon.number > usual.HIGHEST_PERCENT and (currency or "USD") in usual.LOW_INFLATION:
            yield coupon.finding("coupon", _BASIS_POINTS)
    are_few = len(low) < len(coupons) * _FEW
    for coupon, currency in low:
        if not (are_few and _in_thousandths(coupon.number) and (any_currency or currency in usual.ONCE_NEGATIVE)):
            yield coupon.finding("coupon", _FRACTIONS)


def _is_fraction(coupon: _Stated, currency: str | None) -> bool:
    number = coupon.number
    if number >= usual.LOW_COUPON or number == usual.EIGHTH or coupon.coupon_type == "floating":
        return False
    if currency in ("JPY", "CHF"):
        return not _in_thousandths(number)
    if currency in usual.ONCE_NEGATIVE or coupon.coupon_type == "inflation_linked":
        return number < usual.EIGHTH and number not in usual.TOKEN_COUPONS
    return True


def _in_thousandths(number: Decimal) -> bool:
    return number == round(number, 3)


def _redemption_prices(prices: Sequence[_Stated]) -> Iterator[Finding]:
    for price in prices:
        if price.number < usual.PRICE_AS_FRACTION and not (price.reason in _AT_ANY_PRICE and price.number < 0.5):
            yield price.finding("price", AS_FRACTION)
        elif price.number > usual.PRICE_PER_THOUSAND:
            yield price.finding("price", PER_THOUSAND)


def _amounts(amounts: Sequence[_Stated], arrival: Arrival, options: ReadOptions) -> Iterator[Finding]:
    """A few small bonds among large ones are real, so it is the file's median that shows thousands."""
    batch = arrival.batch
    unstated = "USD" if batch.defaults["currency=USD"] else None
    for each in amounts:
        if each.number > usual.HIGHEST_AMOUNT and (each.currency or unstated) in usual.DEAR_CURRENCIES:
            yield each.finding("amount", _LARGE)
    takes_units = batch.format in ("security master", "17g-7")
    if not amounts or (takes_units and options.units) or any("--units" in warning for warning in batch.warnings):
        return
    middle = median_low(each.number for each in amounts)
    in_thousands = usual.AMOUNT_IN_MILLIONS <= middle < usual.AMOUNT_IN_THOUSANDS
    name, factor = ("thousands", 1000) if in_thousands else ("millions", 1_000_000)
    how = f"give --units {factor}" if takes_units else f"write them in full, or give {_MAPPED.format('amount', factor)}"
    least = usual.AMOUNT_IN_THOUSANDS if in_thousands else usual.AMOUNT_IN_MILLIONS
    yield from (each.finding("amount", _SMALL.format(name, how)) for each in amounts if each.number < least)
