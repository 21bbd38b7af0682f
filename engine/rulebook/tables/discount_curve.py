"""The table `[discount_curve]`."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from .table import Months, Positive, Table

_NotNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class DiscountCurveRules(Table):
    """How the members' option-adjusted spreads make a curve to discount liabilities. It changes no member."""

    buckets: tuple[tuple[_NotNegative, Positive], ...] = ()
    """[least years to maturity, years at which its mean spread is placed] for each bucket. Empty: there is no curve."""
    call_protection_months: Months = 36
    """A bond that can be called sooner is left out, unless its price is `call_points` below its earliest call's."""
    call_points: _NotNegative = 10
    """In percent of par."""
    deviations: Positive = 2
    """A bond is left out if its spread is more than this many standard deviations above its bucket's mean."""

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if any(one[0] >= next_one[0] or one[1] >= next_one[1] for one, next_one in pairwise(self.buckets)):
            raise ValueError("`buckets` in ascending order")
        return self
