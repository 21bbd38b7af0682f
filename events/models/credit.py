"""Ratings, defaults and missed coupons."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from . import fields as f
from .base import BondOrTickerEvent, DebtType, FieldError, event_model


@event_model
class RatingChanged(BondOrTickerEvent):
    """An agency rated a bond, or a ticker's debt of one type (senior unless stated).

    An obligor's rating `applies_to` only those of the ticker's bonds that the agency does not rate itself.
    """

    type: ClassVar[str] = "rating_changed"

    debt_type: DebtType | None = None
    agency: f.Agency
    rating: f.Symbol
    applies_to: Annotated[Literal["unrated_bonds"], f.AnyCase] | None = None

    @model_validator(mode="after")
    def _narrows_only_a_ticker(self) -> Self:
        if self.applies_to and self.bond:
            raise FieldError("applies_to", "none on a bond's own rating: it is for a ticker's")
        return self


@event_model
class Defaulted(BondOrTickerEvent):
    """A bond, or each bond of a ticker, defaulted."""

    type: ClassVar[str] = "defaulted"


@event_model
class DefaultCured(BondOrTickerEvent):
    """A default ended."""

    type: ClassVar[str] = "default_cured"


@event_model
class TradedFlat(BondOrTickerEvent):
    """A coupon was missed, short of default: the bond trades without accrued interest."""

    type: ClassVar[str] = "traded_flat"


@event_model
class AccrualResumed(BondOrTickerEvent):
    """A bond that traded flat accrues again."""

    type: ClassVar[str] = "accrual_resumed"
