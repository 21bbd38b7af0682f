"""The table `[entry]`."""

from typing import Literal, Self

from pydantic import model_validator

from ....events.codes.ratings import SCORES, WORST_INVESTMENT_GRADE
from ....events.models.fields import Name
from .table import Grade, Months, Table


class EntryRules(Table):
    """The ways into the index."""

    fall: Literal["since_a_rebalance", "at_this_rebalance", "since_any_day", "since_issue", "not_needed"]
    """When the bond must have been investment grade. `since_a_rebalance`: at some rebalance, with the minimum amount.
    `at_this_rebalance`: at the one before this. `since_any_day`: at the end of any day since issue.
    `since_issue`: when it was issued, or first rated. `not_needed`: any bond in the rating range may enter."""
    delay_months: Months = 0
    """A bond that falls on any day of a month cannot enter before the rebalance this many months later."""
    investment_grade_from: Grade | None = None
    """Short for a part named `investment grade`, of the bonds from this rating down to BBB-."""
    new_issues: bool = False
    """High-yield new issues enter while their ticker_debt's clock runs."""
    new_issue_months: Months = 2
    """The greatest age of a new issue."""
    new_issue_clock_months: Months = 54
    """The clock must be younger than this."""
    lockout_months: Months = 0
    """How long a bond that left must wait."""
    funge_heirs: bool = False
    """The parent of a funged member takes its place."""
    first_part: Name | None = None
    """The name of the part that the index's own tables make, for `--by part` and `weights.shares`."""

    @model_validator(mode="after")
    def _fits_its_fall(self) -> Self:
        if self.delay_months and self.fall == "at_this_rebalance":
            raise ValueError("no `delay_months` where `fall` is at_this_rebalance, which gives one chance to enter")
        if self.investment_grade_from and (SCORES[self.investment_grade_from] or 0) > WORST_INVESTMENT_GRADE:
            raise ValueError("`investment_grade_from` to be BBB- or better")
        if self.investment_grade_from and self.fall == "not_needed":
            raise ValueError("`rating.best` in place of `investment_grade_from`, where no fall is needed")
        return self
