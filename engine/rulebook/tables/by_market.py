"""A row of `universe.by_market`: what an index asks of one country's sovereign bonds in its own currency."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from ....events.models.fields import Currency
from ....events.models.terms import CouponType
from .table import Table

MOST_YEARS = 100
_Years = Annotated[int, Field(ge=0, le=MOST_YEARS, strict=True)]
_Par = Annotated[Decimal, Field(ge=0)]


class BondKind(Table):
    """The bonds that meet every condition stated."""

    coupon_type: CouponType | None = None
    """Of this coupon type."""
    sinking: bool = False
    """With a sinking fund."""
    callable: bool = False
    """With a first call date or a call schedule."""
    issued_before: date | None = None
    """First settled before this day."""
    tenor: tuple[_Years, _Years] | None = None
    """The least and the most years from issue to maturity, to the nearest year."""
    longer_than_years: _Years | None = None
    """Maturing more than this many years after issue, to the day."""

    @model_validator(mode="after")
    def _states_a_condition(self) -> Self:
        if not any(getattr(self, condition) for condition in BondKind.model_fields):
            *others, last = BondKind.model_fields
            raise ValueError(f"at least one of {', '.join(others)} and {last}")
        if self.tenor and self.tenor[0] > self.tenor[1]:
            raise ValueError("`tenor` to be the least years and then the most")
        return self


class OtherMinimum(BondKind):
    """The minimum for one kind of bond."""

    minimum: _Par
    """The least par."""


class MarketRow(Table):
    """One country's market."""

    currency: Currency
    """The market's own currency. A sovereign bond in any other is a foreign sovereign, and is out."""
    minimum: _Par
    """The least par."""
    other_minimums: tuple[OtherMinimum, ...] = ()
    """The first of these that fits a bond replaces `minimum`."""
    net_of_central_bank: bool = False
    """Par is the amount less the central bank's holding, for the minimum and for weights."""
    excluded: tuple[BondKind, ...] = ()
    """A bond of any of these kinds is out."""
