"""The tables together: an index's rules in one month."""

from typing import Self

from pydantic import model_validator

from .entry import EntryRules
from .holding import HoldingRules
from .life import LifeRules
from .rating import RatingRules
from .returns import ReturnRules
from .schedule import ScheduleRules
from .table import Table
from .universe import UniverseRules
from .weights import WeightRules


class Rules(Table):
    """An index's rules as they stand in one month."""

    rating: RatingRules
    schedule: ScheduleRules = ScheduleRules()
    universe: UniverseRules
    life: LifeRules = LifeRules()
    entry: EntryRules
    holding: HoldingRules = HoldingRules()
    weights: WeightRules = WeightRules()
    returns: ReturnRules = ReturnRules()

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        if self.entry.new_issues and self.holding.by != "ticker_debt":
            raise ValueError("`holding.by` to be ticker_debt, since `entry.new_issues` needs a clock")
        if self.entry.fall == "not_needed" and self.holding.by == "ticker_debt":
            raise ValueError("`holding.by` to be bond where no fall is needed, since only a fall starts a clock")
        if not {*self.schedule.late_default_agencies, *self.rating.worst_alone} <= set(self.rating.agencies):
            raise ValueError("every agency that a rule names to be among `rating.agencies`")
        return self
