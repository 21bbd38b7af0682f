"""The rows of `universe.score_screens` and `weights.score_tilts`."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ....events.models.fields import Name, Number
from .table import Positive, Table


class ScoreRule(Table):
    """A rule that reads the user's own `scored` events."""

    measure: Name
    """The measure, as the events spell it."""
    of: Literal["ticker", "country"]
    """Whose score a bond takes: its ticker's, or its country's."""
    unscored: Literal["exclude", "keep"]
    """What becomes of a bond with no score. `keep` leaves its weight untilted, and each profile warns of it."""


class ScoreScreen(ScoreRule):
    """A bond is out unless its score is in a range, which takes both its ends."""

    minimum: Number | None = None
    """The lowest eligible score."""
    maximum: Number | None = None
    """The highest eligible score."""

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.minimum is None and self.maximum is None:
            raise ValueError("a `minimum`, a `maximum` or both")
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            raise ValueError("`minimum` to be no more than `maximum`")
        return self


class ScoreTilt(ScoreRule):
    """A member's weight is multiplied by a factor that its score gives."""

    power: Annotated[Number, Field(ge=Decimal(-5), le=Decimal(5))] | None = None
    """The factor is the score to this power: 1 favours high scores, and -1 low ones. A score must be above 0."""
    steps: tuple[tuple[Number, Positive], ...] = ()
    """[score, factor] steps: each factor holds from its score to the next step, and the first below it too."""

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if (self.power is None) == (not self.steps):
            raise ValueError("either a `power` or `steps`")
        if any(lower >= higher for (lower, _), (higher, _) in pairwise(self.steps)):
            raise ValueError("`steps` of [score, factor] in ascending order of score")
        return self
