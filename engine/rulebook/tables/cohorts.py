"""The table `[universe.cohorts]`."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from .table import Table


class CohortRules(Table):
    """The mortgage cohorts that are taken. A coupon is all the cohorts of one programme, term and rate."""

    loan_years: Annotated[tuple[Annotated[int, Field(ge=1)], ...], Field(min_length=1)]
    """The eligible terms of the loans, in years."""
    coupon_entry: Annotated[Decimal, Field(ge=0)]
    """The least that a coupon has outstanding, for a cohort of it to enter."""
    coupon_exit: Annotated[Decimal, Field(ge=0)]
    """When a coupon has less than this outstanding, its cohorts leave."""

    @model_validator(mode="after")
    def _is_easier_to_stay(self) -> Self:
        if self.coupon_exit > self.coupon_entry:
            raise ValueError("a `coupon_exit` no higher than `coupon_entry`")
        return self
