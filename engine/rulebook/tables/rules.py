"""The tables together: an index's rules in one month."""

from functools import cached_property
from math import fsum
from typing import Any, Self

from pydantic import Field, model_validator

from ....events.codes.ratings import SCORES
from ....events.models.fields import Name
from .choice import ChoiceRules
from .entry import EntryRules
from .holding import HoldingRules
from .life import LifeRules
from .markets import MarketRules
from .part import INVESTMENT_GRADE, Part
from .rates import NO_BONDS, DiscountCurveRules, LadderRules
from .rating import RatingRules
from .returns import ReturnRules
from .schedule import ScheduleRules
from .table import Table, overlaid
from .universe import UniverseRules
from .weights import Share, WeightRules


class Rules(Table):
    """An index's rules as they stand in one month."""

    rating: RatingRules
    schedule: ScheduleRules = ScheduleRules()
    universe: UniverseRules
    life: LifeRules = LifeRules()
    entry: EntryRules
    holding: HoldingRules = HoldingRules()
    markets: MarketRules = MarketRules()
    choice: ChoiceRules = ChoiceRules()
    weights: WeightRules = WeightRules()
    returns: ReturnRules = ReturnRules()
    ladder: LadderRules = LadderRules()
    discount_curve: DiscountCurveRules = DiscountCurveRules()
    parts: dict[Name, Part] = Field({})
    """Further parts, by name. The tables above are the first part, which alone has falls, clocks and lockouts."""

    @cached_property
    def first_part(self) -> Part:
        return Part.model_construct(rating=self.rating, universe=self.universe, life=self.life)

    @cached_property
    def shares(self) -> dict[str, Share]:
        """Every fixed share. A part's own `weight` is a share of the part's name."""
        own = {name: Share(weight=part.weight, parts=(name,)) for name, part in self.parts.items() if part.weight}
        return own | self.weights.shares

    @cached_property
    def parts_by_sector(self) -> dict[str, list[str]]:
        """The further parts that take each sector, in order."""
        sectors = dict.fromkeys(sector for part in self.parts.values() for sector in part.universe.sectors)
        return {each: [name for name, part in self.parts.items() if each in part.universe.sectors] for each in sectors}

    def governs(self, country: str) -> bool:
        """Whether the market criteria are for a country, and some part takes its bonds."""
        universes = (part.universe for part in (self.first_part, *self.parts.values()))
        return country in (self.markets.countries or [country]) and any(
            country in (each.countries or [country]) and country not in each.excluded_countries for each in universes
        )

    @model_validator(mode="before")
    @classmethod
    def _with_whole_parts(cls, tables: dict[str, Any]) -> dict[str, Any]:
        """Fills in each part from the index's own tables. What is no table is left for the fields to refuse."""
        if isinstance(ladder := tables.get("ladder"), dict) and ladder.get("curve"):
            tables = NO_BONDS | tables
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
        if self.choice.rule != "all" and not self._can_choose():
            raise ValueError(
                "sovereign bonds alone, no `parts`, no `life.months_to_enter` and `entry.fall` to be not_needed, "
                "where there is a `choice.rule`"
            )
        if not {*self.schedule.late_default_agencies, *self.rating.worst_alone} <= set(self.rating.agencies):
            raise ValueError("every agency that a rule names to be among `rating.agencies`")
        if len({(each.rating.method, each.rating.agencies) for each in (self.first_part, *self.parts.values())}) > 1:
            raise ValueError("every part to have the index's `rating.method` and `rating.agencies`")
        if fsum(part.weight or 0 for part in self.parts.values()) >= 1:
            raise ValueError("the parts' weights to total less than 1, since the first part has the rest")
        return self

    @model_validator(mode="after")
    def _shares_fit_the_parts(self) -> Self:
        names = [self.entry.first_part, *self.parts]
        if self.entry.first_part in self.parts:
            raise ValueError("`entry.first_part` to be a name that no other part has")
        listed = [part for share in self.weights.shares.values() for part in share.parts]
        if unknown := [part for part in listed if part not in names]:
            raise ValueError(f"`weights.shares` to name parts of the index, which has no {', '.join(unknown)}")
        weighted = [name for name, part in self.parts.items() if part.weight]
        if len({*listed, *weighted}) < len(listed) + len(weighted) or self.weights.shares.keys() & weighted:
            raise ValueError("each part to be in one fixed share at most, and each share to have a name of its own")
        total = round(fsum(share.weight for share in self.shares.values()), 12)
        if rest := [name or "the first part" for name in names if name not in (*listed, *weighted)]:
            if total >= 1:
                raise ValueError(f"`weights.shares` to total less than 1, or else to hold {', '.join(rest)}")
        elif total != 1:
            raise ValueError("`weights.shares` to total 1, since they hold every part")
        return self

    def _can_choose(self) -> bool:
        plain = self.entry.fall == "not_needed" and not (self.parts or self.life.months_to_enter)
        return plain and self.universe.sectors == ("sovereign",)
