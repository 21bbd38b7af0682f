"""The table `[rating]`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ....events.codes.ratings import SCORES
from ....events.models.fields import Agency
from .table import Grade, Table


class RatingRules(Table):
    """How agencies' ratings make the index rating, and the range that it must lie in."""

    method: Literal["mean", "middle", "first"]
    """`mean`: a half goes to the worse, and any default is a default. `middle`: the worse of two.
    `first`: the first agency that rates the bond, or the first with an investment-grade rating if one has."""
    agencies: tuple[Agency, ...] = Field(("sp", "moodys", "fitch"), min_length=1)
    """The agencies that are read."""
    best: Grade = "BB+"
    """The best index rating of a member."""
    worst: Grade = "C"
    """The worst index rating of a member."""
    needed: bool = True
    """False: a bond that none of the agencies rates is eligible too."""
    worst_alone: dict[Agency, Grade] = Field({})
    """A stricter `worst` for a bond that only this agency rates."""
    excluded_symbols: tuple[Grade, ...] = ()
    """Ratings that exclude a bond when any one agency gives them, whatever its index rating."""
    from_any_agency: tuple[Grade, ...] = ()
    """If any are given, a member also needs one of these ratings from at least one agency."""
    selective_default_grace: bool = False
    """A member newly rated SD or RD is kept for one rebalance."""

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if (SCORES[self.best] or 0) > (SCORES[self.worst] or 0):
            raise ValueError(f"`best` ({self.best}) to be no worse than `worst` ({self.worst})")
        if len(set(self.agencies)) < len(self.agencies):
            raise ValueError("each agency once")
        return self
