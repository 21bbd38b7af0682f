"""The table `[holding]`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .table import Months, Table


class HoldingRules(Table):
    """How long a bond may stay."""

    months: Annotated[Months, Field(ge=1)] | None = None
    """The holding limit; none if left out."""
    by: Literal["bond", "ticker_debt"] = "bond"
    """Whether each bond has its own period, or shares its ticker_debt's clock."""
    grace_months: Months = 12
    """How long a ticker_debt's clock runs on after its last member leaves."""
    minimum_issuers: Annotated[int, Field(ge=0, strict=True)] = 0
    """No bond leaves for its own age if fewer issuers than this would remain."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.by == "ticker_debt" and (self.months is None or self.minimum_issuers):
            raise ValueError("`months`, and no `minimum_issuers`, where `by` is ticker_debt")
        return self
