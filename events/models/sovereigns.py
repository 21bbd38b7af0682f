"""What bears on government bond markets: their classification, an index's decisions, and a central bank's holdings."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from . import fields as f
from .base import BondEvent, Event, FieldError, event_model

Income = Literal["low", "lower_middle", "upper_middle", "high"]


@event_model
class CentralBankHeld(BondEvent):
    """The total of a bond that its central bank now holds, at par."""

    type: ClassVar[str] = "central_bank_held"

    amount: f.Amount


@event_model
class Auctioned(Event):
    """The `security` with this CUSIP was sold on `announced`, for issue on `effective`.

    An ingest dates its issue or reopening by this.
    """

    type: ClassVar[str] = "auctioned"

    security: f.Cusip


@event_model
class MarketClassified(Event):
    """A country's nominal market, or its inflation-`linked` one, was classified.

    It states at least one of `accessibility`, `emerging` and `income`. What is not stated stands.
    """

    type: ClassVar[str] = "market_classified"

    country: f.Country
    linked: bool = False
    accessibility: Annotated[int, Field(ge=0, le=2), f.WholeNumber] | None = None
    emerging: bool | None = None
    income: Annotated[Income, f.AnySpelling] | None = None

    @model_validator(mode="after")
    def _states_something(self) -> Self:
        if self.accessibility is None and self.emerging is None and self.income is None:
            raise FieldError("accessibility", "at least one of accessibility, emerging and income")
        return self


@event_model
class MarketDecided(Event):
    """An index admits or removes a market from profile `month` on. The tests for staying still apply."""

    type: ClassVar[str] = "market_decided"

    index: f.Name
    country: f.Country
    decision: Annotated[Literal["admit", "remove"], f.AnyCase]
    month: f.ProfileMonth
    phase_in_months: Annotated[int, Field(ge=1, le=120), f.WholeNumber] | None = None

    @model_validator(mode="after")
    def _phases_in_only_an_entry(self) -> Self:
        if self.phase_in_months and self.decision != "admit":
            raise FieldError("phase_in_months", "none on a removal: it is for an admission")
        return self


@event_model
class Scored(Event):
    """A `ticker`'s or a `country`'s `value` on a `measure`, such as debt to GDP, to screen or tilt an index by."""

    type: ClassVar[str] = "scored"

    ticker: f.Name | None = None
    country: f.Country | None = None
    measure: f.Name
    value: f.Number

    @model_validator(mode="after")
    def _names_one_subject(self) -> Self:
        if (self.ticker is None) == (self.country is None):
            raise FieldError("ticker", "either a ticker or a country")
        return self
