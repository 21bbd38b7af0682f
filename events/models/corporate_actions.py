"""Changes of amount, redemptions, funges, exchanges and changes of ticker."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from . import fields as f
from .base import BondEvent, BondOrTickerEvent, Event, FieldError, event_model


@event_model
class AmountChanged(BondEvent):
    """The amount outstanding became `amount`: the new total, not the change. 0 is a full redemption, at `price`."""

    type: ClassVar[str] = "amount_changed"

    amount: f.Amount
    reason: Annotated[Literal["tap", "buyback", "tender", "partial_call", "sink", "pik"], f.AnyCase] | None = None
    price: f.Price | None = None


@event_model
class Called(BondEvent):
    """The whole bond is redeemed on `effective`; with no price, at its last one."""

    type: ClassVar[str] = "called"

    price: f.Price | None = None
    reason: Annotated[Literal["call", "put", "tender", "exchange", "extinguished"], f.AnyCase] | None = None


@event_model
class Funged(BondEvent):
    """A tranche retired, and its amount joined its parent's."""

    type: ClassVar[str] = "funged"

    parent: f.Name

    @model_validator(mode="after")
    def _has_another_parent(self) -> Self:
        if self.parent == self.bond:
            raise FieldError("parent", "another bond: a tranche cannot be funged into itself")
        return self


@event_model
class Exchanged(BondEvent):
    """A bond was exchanged for `new_bond`, which has its own issue. It retires, or shrinks by `amount`."""

    type: ClassVar[str] = "exchanged"

    new_bond: f.Name
    reason: Annotated[Literal["registration", "offer"], f.AnyCase]
    amount: f.Amount | None = None

    @model_validator(mode="after")
    def _gives_another_bond(self) -> Self:
        if self.new_bond == self.bond:
            raise FieldError("new_bond", "another bond: a bond cannot be exchanged for itself")
        if self.amount is not None and not self.amount:
            raise FieldError("amount", "the amount exchanged, above 0; or none, if all of the bond was")
        return self


@event_model
class TickerChanged(BondOrTickerEvent):
    """A rename or merger of a `ticker`, or one `bond` changing hands. The bonds keep their ratings.

    With `takes_ratings`, as for a spin-off, they have the new ticker_debt's in their place, if it has any by the end of
    that day.
    """

    type: ClassVar[str] = "ticker_changed"

    new_ticker: f.Name
    takes_ratings: bool = False

    @model_validator(mode="after")
    def _changes_the_ticker(self) -> Self:
        if self.new_ticker == self.ticker:
            raise FieldError("new_ticker", "a ticker other than the old one")
        return self


@event_model
class TickerAliased(Event):
    """`alias` is another name of the issuer `ticker`, over all of history. Answers use `ticker`."""

    type: ClassVar[str] = "ticker_aliased"

    ticker: f.Name
    alias: f.Name

    @model_validator(mode="after")
    def _gives_another_name(self) -> Self:
        if self.alias == self.ticker:
            raise FieldError("alias", "a name other than the ticker")
        return self
