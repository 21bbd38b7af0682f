"""Prices, rates and price indices."""

from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator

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


def _within_a_century(months: Decimal) -> Decimal:
    if not 0 < months <= 1200:
        raise ValueError("a term in months, above 0 and up to 1200")
    return months


@event_model
class CurveQuoted(Event):
    """One point on a currency's curve, in percent a year. A bill's rate is its bond-equivalent yield."""

    type: ClassVar[str] = "curve_quoted"

    currency: f.Currency
    curve: Annotated[Literal["par", "zero", "bill", "deposit"], f.AnyCase]
    months: Annotated[f.Number, AfterValidator(_within_a_century)]
    rate: f.Rate


@event_model
class InflationPublished(Event):
    """The `level` of a price index for a `month`. `effective` is the day of its release."""

    type: ClassVar[str] = "inflation_published"

    series: f.Name
    month: f.CalendarMonth
    level: f.IndexLevel
