"""The tables together: an index's rules in one month."""

from functools import cached_property
from math import fsum
from typing import Any, Self

from pydantic import Field, model_validator

from ....events.codes.ratings import SCORES
from ....events.models.fields import Name
from .entry import EntryRules
from .holding import HoldingRules
from .life import LifeRules
from .markets import MarketRules
from .part import INVESTMENT_GRADE, Part
from .rating import RatingRules
from .returns import ReturnRules
from .schedule import ScheduleRules
from .table import Table, overlaid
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
    markets: MarketRules = MarketRules()
    weights: WeightRules = WeightRules()
    returns: ReturnRules = ReturnRules()
    parts: dict[Name, Part] = Field({})
    """Further parts, by name. The tables above are the first part, which alone has falls, clocks and lockouts."""

    @cached_property
    def first_part(self) -> Part:
        return Part.model_construct(rating=self.rating, universe=self.universe, life=self.life)

    @model_validator(mode="before")
    @classmethod
    def _with_whole_parts(cls, tables: dict[str, Any]) -> dict[str, Any]:
        """Fills in each part from the index's own tables. What is no table is left for the fields to refuse."""
        entry, parts = tables.get("entry"), tables.get("parts", {})
        if not isinstance(parts, dict):
            return tables
        if isinstance(entry, dict) and SCORES.get(best := str(entry.get("investment_grade_from"))) in range(11):
            parts = parts | {INVESTMENT_GRADE: {"rating": {"best": best, "worst": "BBB-", "worst_alone": {}}}}
        own = {name: tables[name] for name in Part.model_fields if name in tables}
        return tables | {"parts": {name: overlaid(own, p) if isinstance(p, dict) else p for name, p in parts.items()}}

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        if self.entry.new_issues and self.holding.by != "ticker_debt":
            raise ValueError("`holding.by` to be ticker_debt, since `entry.new_issues` needs a clock")
        if self.entry.fall == "not_needed" and self.holding.by == "ticker_debt":
            raise ValueError("`holding.by` to be bond where no fall is needed, since only a fall starts a clock")
        if self.markets.reviews and self.entry.fall != "not_needed":
            raise ValueError("`entry.fall` to be not_needed, where there are `markets.reviews`")
        if not {*self.schedule.late_default_agencies, *self.rating.worst_alone} <= set(self.rating.agencies):
            raise ValueError("every agency that a rule names to be among `rating.agencies`")
        if len({(each.rating.method, each.rating.agencies) for each in (self.first_part, *self.parts.values())}) > 1:
            raise ValueError("every part to have the index's `rating.method` and `rating.agencies`")
        if fsum(part.weight or 0 for part in self.parts.values()) >= 1:
            raise ValueError("the parts' weights to total less than 1, since the first part has the rest")
        return self
