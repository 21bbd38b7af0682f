"""Brings coupons, prices and rates that a file gives in other units to percent, whatever its format."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ..batches.batch import Batch
from ..batches.listings import Listing
from ..batches.spool import Spool
from ..errors import FallenAngelError
from ..models import Event
from ..models.fields import HIGHEST_PRICE, read_coupon, read_decimal, read_price
from ..records.encoding import record
from ..records.prices import NO_ASK, PRICE_DECIMALS, PriceColumns
from ..records.validation import validate
from .options import ReadOptions

#: The power of ten that takes a number in each unit to percent.
_EXPONENTS = {"fraction": 2, "per-1000": -1, "bp": -2}
#: The fields that each option scales.
_FIELDS = {
    "coupon_units": ("coupon", "coupon_schedule"),
    "price_units": ("bid", "ask", "price", "call_schedule"),
    "rate_units": ("rate",),
}
_TERM_READERS = {"coupon": read_coupon, "coupon_schedule": read_coupon, "call_schedule": read_price}


def in_percent(batch: Batch, options: ReadOptions) -> Batch:
    """The batch as the options scale it. A number that they put out of range shows them wrong, and stops the file."""
    units = {option: unit for option in _FIELDS if (unit := getattr(options, option)) in _EXPONENTS}
    if not units:
        return batch
    exponents = {field: _EXPONENTS[unit] for option, unit in units.items() for field in _FIELDS[option]}
    placed = zip(batch.events, batch.lines, strict=True)
    events = (_event(event, exponents, batch.file, line) for event, line in placed)
    scaled = replace(batch, events=Spool(events) if isinstance(batch.events, Spool) else list(events))
    if batch.snapshot:
        listings = [_listing(listing, exponents, batch.file) for listing in batch.snapshot.listings]
        scaled.snapshot = replace(batch.snapshot, listings=listings)
    if batch.call_schedules:
        listings = [_listing(listing, exponents, batch.file) for listing in batch.call_schedules.listings]
        scaled.call_schedules = replace(batch.call_schedules, listings=listings)
    if batch.prices and "bid" in exponents:
        scaled.prices = _prices(batch.prices, exponents["bid"], batch.file)
    scaled.assumptions = batch.assumptions + [
        f"{option.removesuffix('_units').capitalize()}s were multiplied by {Decimal(10) ** _EXPONENTS[unit]}."
        for option, unit in units.items()
    ]
    return scaled


def _event(event: Event, exponents: Mapping[str, int], file: str, line: int) -> Event:
    changes = {
        field: _scaled(field, value, exponent, file, line)
        for field, exponent in exponents.items()
        if (value := getattr(event, field, None))
    }
    scaled = validate({**record(event), **changes}, file, line) if changes else event
    if isinstance(scaled, list):
        raise _out_of_range(file, line, str(scaled[0].field), scaled[0].expected)
    return scaled


def _listing(listing: Listing, exponents: Mapping[str, int], file: str) -> Listing:
    terms = {
        term: _scaled(term, value, exponents[term], file, listing.line) if term in exponents else value
        for term, value in listing.terms.items()
    }
    return replace(listing, terms=terms)


def _scaled(field: str, value: Any, exponent: int, file: str, line: int) -> Any:
    if isinstance(value, tuple):
        return tuple((day, _scaled(field, number, exponent, file, line)) for day, number in value)
    try:
        return _TERM_READERS.get(field, read_decimal)(value.scaleb(exponent))
    except ValueError as error:
        raise _out_of_range(file, line, field, str(error)) from None


def _prices(prices: PriceColumns, exponent: int, file: str) -> PriceColumns:
    import numpy as np

    times, over = 10 ** max(exponent, 0), 10 ** max(-exponent, 0)
    too_high = np.maximum(prices.bid, prices.ask) > HIGHEST_PRICE * 10**PRICE_DECIMALS // times
    if too_high.any():
        raise _out_of_range(file, int(prices.line[too_high.argmax()]), "price", f"at most {HIGHEST_PRICE}% of par")
    ask = np.where(prices.ask == NO_ASK, NO_ASK, prices.ask * times // over)
    return replace(prices, bid=prices.bid * times // over, ask=ask)


def _out_of_range(file: str, line: int, field: str, expected: str) -> FallenAngelError:
    return FallenAngelError(f"{file}, line {line}: the {field} cannot be in the units given: expected {expected}.")
