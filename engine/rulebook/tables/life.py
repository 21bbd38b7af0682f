"""The table `[life]`."""

from typing import Literal, Self

from pydantic import model_validator

from .table import Months, Table


class LifeRules(Table):
    """How long a bond must have to run, in calendar months from the end of the rebalance month."""

    months: Months = 12
    """To stay."""
    months_to_enter: Months = 0
    """To enter, where that is more."""
    under_months: Months | None = None
    """It must have less than this to run; there is no such limit if this is left out."""
    runs_to: Literal["maturity", "workout"] = "maturity"
    """`workout`: to the first call, reset or expected maturity, for the kinds of bond that are expected to end then."""
    bank_workout_months: Months = 11
    """A senior bank bond callable more than this long before maturity works out at its first call."""
    average_life: bool = False
    """A sinking bond is measured by its average life."""
    months_to_reset: Months | None = None
    """How far off a fixed-to-float or fixed-to-fixed bond's reset date must be."""

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.under_months is not None and self.under_months <= max(self.months, self.months_to_enter):
            raise ValueError("`under_months` to be more than `months` and `months_to_enter`")
        return self
