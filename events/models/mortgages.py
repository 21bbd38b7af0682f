"""Agency mortgage pools, and the factors that say how much of each is left."""

from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from . import fields as f
from .base import BondEvent, FieldError, event_model

Programme = Literal["fannie_umbs", "freddie_umbs", "freddie_pc", "ginnie_1", "ginnie_2", "ginnie_2_custom"]
LoanYears = Annotated[int, Field(ge=1, le=50), f.WholeNumber]

_TICKERS: dict[Programme, str] = {
    "fannie_umbs": "UMBS",
    "freddie_umbs": "UMBS",
    "freddie_pc": "FHLMC-PC",
    "ginnie_1": "GNMA1",
    "ginnie_2": "GNMA2",
    "ginnie_2_custom": "GNMA2",
}


@event_model
class PoolIssued(BondEvent):
    """A fixed-rate mortgage pool first settled. `amount` is its original face, and its borrowers pay `loan_rate`."""

    type: ClassVar[str] = "pool_issued"

    programme: Annotated[Programme, f.AnySpelling]
    loan_years: LoanYears
    coupon: f.Coupon
    maturity: f.TermDay
    amount: f.Amount
    origination_year: Annotated[int, Field(ge=1900), f.WholeNumber] | None = None
    loan_rate: f.Coupon | None = None
    deliverable: bool | None = None

    @property
    def ticker(self) -> str:
        """Shared by all the pools that can be counted together, which makes one family of them."""
        return _TICKERS[self.programme]

    @property
    def coupon_name(self) -> str:
        """Its programme, term and coupon, as in UMBS-30-4.5."""
        return f"{self.ticker}-{self.loan_years}-{self.coupon:f}"

    @property
    def cohort(self) -> str | None:
        """As in UMBS-30-4.5-2023. None for a pool that cannot be delivered into a TBA trade."""
        if self.programme == "ginnie_2_custom" or self.deliverable is False:
            return None
        return f"{self.coupon_name}-{self.origination_year or self.effective.year}"

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.maturity.replace(day=1) <= self.effective:
            raise FieldError("maturity", f"a date in a later month than the first settlement, {self.effective}")
        if self.origination_year and self.origination_year > self.effective.year:
            raise FieldError("origination_year", f"a year no later than the first settlement's, {self.effective.year}")
        if self.loan_rate is not None and self.loan_rate < self.coupon:
            raise FieldError("loan_rate", f"a rate no lower than the coupon, {self.coupon}")
        if not self.amount:
            raise FieldError("amount", "the pool's original face, above 0")
        return self


@event_model
class PoolFactored(BondEvent):
    """The share of a pool's original face that is outstanding became `factor`, from 0 to 1."""

    type: ClassVar[str] = "pool_factored"

    factor: f.Number

    @model_validator(mode="after")
    def _is_a_share(self) -> Self:
        if not Decimal(0) <= self.factor <= 1:
            raise FieldError("factor", "a share of the original face, from 0 to 1")
        return self
