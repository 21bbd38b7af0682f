"""The table `[parts]`."""

from typing import Annotated

from pydantic import Field

from ....events.codes.ratings import SCORES, WORST_INVESTMENT_GRADE
from .life import LifeRules
from .rating import RatingRules
from .table import Positive, Table
from .universe import UniverseRules

#: The part that `entry.investment_grade_from` stands for.
INVESTMENT_GRADE = "investment grade"


class Part(Table):
    """A universe with its screens. Its tables hold the index's own keys, but for those that it states."""

    rating: RatingRules
    """The keys of `[rating]` that differ in this part."""
    universe: UniverseRules
    """The keys of `[universe]` that differ in this part."""
    life: LifeRules = LifeRules()
    """The keys of `[life]` that differ in this part."""
    weight: Annotated[Positive, Field(lt=1)] | None = None
    """A fixed share of the index. The parts that state none share the rest, by their members' weights."""

    def takes_grade_of(self, score: int | None) -> bool:
        """Whether its range reaches a rating's side of the line between investment grade and high yield."""
        if score is None:
            return False
        if score <= WORST_INVESTMENT_GRADE:
            return (SCORES[self.rating.best] or 0) <= WORST_INVESTMENT_GRADE
        return (SCORES[self.rating.worst] or 0) > WORST_INVESTMENT_GRADE
