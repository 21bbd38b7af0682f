"""Prices and rates."""

from typing import ClassVar

from . import fields as f
from .base import BondEvent, Event, event_model


@event_model
class Priced(BondEvent):
    """A clean closing price, in percent of par."""

    type: ClassVar[str] = "priced"

    bid: f.Price
    ask: f.Price | None = None


@event_model
class FxQuoted(Event):
    """US dollars for one unit of a currency: spot, and one month forward."""

    type: ClassVar[str] = "fx_quoted"

    currency: f.Currency
    spot: f.ExchangeRate
    forward: f.ExchangeRate | None = None


@event_model
class RateQuoted(Event):
    """A currency's one-month deposit rate, in percent a year."""

    type: ClassVar[str] = "rate_quoted"

    currency: f.Currency
    rate: f.Rate
