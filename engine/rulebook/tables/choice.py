"""The table `[choice]`."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .table import Months, Table

_Count = Annotated[int, Field(ge=0, le=100, strict=True)]


class ChoiceRules(Table):
    """Which of the sovereign bonds that pass the screens are taken, where that depends on a market's other bonds."""

    rule: Literal["all", "on_the_run", "nearest", "strips", "benchmark_strip"] = "all"
    """`all` takes every one. `on_the_run`: the latest sold with a term of `years`. `nearest`: the nearest to `years`
    to run. `strips`: the strips of bonds that are large and long enough. `benchmark_strip`: the strip due `years`
    after the middle of the profile's quarter."""
    years: _Count = 0
    """The benchmark's term."""
    shorter: _Count = 0
    """So many bonds that mature soonest before the benchmark are taken with it."""
    longer: _Count = 0
    """And so many that mature soonest after it."""
    excludes_callable: bool = False
    """A callable bond is neither a benchmark nor taken with one."""
    strip_months: tuple[Annotated[int, Field(ge=1, le=12, strict=True)], ...] = (2, 5, 8, 11)
    """The months in which a strip may mature."""
    strip_day: Annotated[int, Field(ge=1, le=28, strict=True)] = 15
    """The day of the month on which it must."""
    stripped_minimum: Annotated[Decimal, Field(ge=0)] = Decimal(0)
    """Under `strips`, the least par of the bond that a strip comes from."""
    stripped_life_months: Months = 0
    """And the least that bond has to run."""

    @model_validator(mode="after")
    def _fits_its_rule(self) -> Self:
        has_benchmark = self.rule not in ("all", "strips")
        if has_benchmark and not self.years:
            raise ValueError(f"`years` of 1 or more, where `rule` is {self.rule}")
        if not has_benchmark and (self.years or self.shorter or self.longer or self.excludes_callable):
            raise ValueError(f"no `years`, `shorter`, `longer` or `excludes_callable`, where `rule` is {self.rule}")
        if not self.strip_months:
            raise ValueError("at least one month in `strip_months`")
        return self
