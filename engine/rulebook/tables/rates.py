"""The tables `[ladder]` and `[discount_curve]`, of indices that are about rates."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .table import Months, Positive, Table

_NotNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]

#: The tables that every rulebook needs, for an index that never reads them.
NO_BONDS = {
    "rating": {"method": "first"},
    "universe": {"minimum_amount": {"USD": 0}},
    "entry": {"fall": "not_needed"},
}


class LadderRules(Table):
    """An index of quoted rates, with no bonds. Each month end it buys a deposit or bill, and holds it to maturity."""

    curve: Literal["deposit", "bill"] | None = None
    """The curve of `weights.currency` that is read. `deposit`: the mean of the deposits' returns. `bill`: the return
    of the mean bond-equivalent yield. An index of bonds has none."""
    months: Annotated[int, Field(ge=1, le=12, strict=True)] = 3
    """The term of each deposit or bill, and so how many are held."""
    days_a_year: Literal[360, 365] = 360
    """The day-count basis of the rates."""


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
