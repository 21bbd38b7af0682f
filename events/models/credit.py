"""Ratings, defaults and missed coupons."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from . import fields as f
from .base import BondOrTickerEvent, DebtType, FieldError, event_model


@event_model
class RatingChanged(BondOrTickerEvent):
    """An agency rated one of three: a `bond`, a `ticker`'s debt of one type (senior unless stated), or a `country`.

    `debt_type` and `applies_to` go with a ticker, and `scope` with a country.
    """

    type: ClassVar[str] = "rating_changed"

    debt_type: DebtType | None = None
    agency: f.Agency
    rating: f.Symbol
    applies_to: Annotated[Literal["unrated_bonds"], f.AnyCase] | None = None
    country: f.Country | None = None
    scope: Annotated[Literal["local", "foreign"], f.AnyCase] | None = None

    @model_validator(mode="after")
    def _names_one_subject(self) -> Self:
        if self.bond is None and self.ticker is None and self.country is None:
            raise FieldError("bond", "a bond, a ticker or a country")
        if self.bond is not None and self.ticker is not None:
            raise FieldError("ticker", "a bond or a ticker, not both")
        if self.country and (self.bond or self.ticker):
            raise FieldError("country", "none with a bond or a ticker: it is for a sovereign's rating")
        if self.scope and not self.country:
            raise FieldError("scope", "none without a country: it is for a sovereign's rating")
        if self.country and (self.debt_type or self.applies_to):
            raise FieldError("debt_type" if self.debt_type else "applies_to", "none on a sovereign's rating")
        return self

    @model_validator(mode="after")
    def _narrows_only_a_ticker(self) -> Self:
        if self.applies_to and self.bond:
            raise FieldError("applies_to", "none on a bond's own rating: it is for a ticker's")
        return self


@event_model
class Defaulted(BondOrTickerEvent):
    """A `bond` defaulted, or each bond that a `ticker` has on that day."""

    type: ClassVar[str] = "defaulted"


@event_model
class DefaultCured(BondOrTickerEvent):
    """The default of a `bond` ended, or of each bond that a `ticker` has on that day."""

    type: ClassVar[str] = "default_cured"


@event_model
class TradedFlat(BondOrTickerEvent):
    """A `bond`, or each of a `ticker`'s, missed a coupon, short of default. It trades without accrued interest."""

    type: ClassVar[str] = "traded_flat"


@event_model
class AccrualResumed(BondOrTickerEvent):
    """A `bond` that traded flat accrues again, or each of a `ticker`'s does."""

    type: ClassVar[str] = "accrual_resumed"
