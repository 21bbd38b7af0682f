"""The table `[markets]`."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ....events.models.fields import Agency, Country, Currency, Name, ProfileMonth
from ....events.models.sovereigns import Income
from .table import Grade, Months, Table

Sizes = dict[Currency, Annotated[Decimal, Field(gt=0)]]
MonthOfYear = Annotated[int, Field(ge=1, le=12, strict=True)]


class MarketRules(Table):
    """Which countries' domestic sovereign bonds the index takes. It governs no other bond."""

    reviews: tuple[MonthOfYear, ...] = ()
    """The months of the year at whose cut-off markets are reviewed. With none, the index has no market criteria."""
    follows: Name | None = None
    """The index whose `market_decided` events hold here too. An index names itself, for those that extend it."""
    countries: tuple[Country, ...] = ()
    """The countries that the criteria govern; empty for all. The bonds of any other need no market."""
    linked: bool = False
    """The markets are those of inflation-linked bonds, and not of nominal ones."""
    listed: tuple[Country, ...] = ()
    """These need no review to enter for the first time, and pass on classification until an event says otherwise."""
    listed_from: dict[Country, ProfileMonth] = Field(default={})
    """The first profile of a listed market that does not come with its first eligible bond."""
    phase_in_months: dict[Country, Annotated[int, Field(ge=1, le=120, strict=True)]] = Field(default={})
    """For a market in `listed_from`: with n months, it has k/n of its par in the kth profile from that one."""
    notice_months: Months = 7
    """The rebalances from a review to its effect."""
    lockout_months: Months = 6
    """The profiles for which a market that has left cannot enter."""
    life_months: Months = 12
    """A market's size is the par of its bonds that have this long to run, whatever `life.months` says."""
    entry_size: Sizes = Field(default={})
    """To enter, a market's size reaches every one of these."""
    exit_size: Sizes = Field(default={})
    """A review gives notice to a market whose size is below every one of these."""
    largest_entry_size: Sizes = Field(default={})
    """To enter, a market's size is above none of these."""
    entry_rating: dict[Agency, Grade] = Field(default={})
    """The worst rating to enter with, from each agency."""
    best_entry_rating: dict[Agency, Grade] = Field(default={})
    """The best rating to enter with, from each agency."""
    entry_rated_by: Literal["all", "any"] = "all"
    """Whether an entrant needs a rating from all of those agencies, or from any."""
    exit_below: dict[Agency, Grade] = Field(default={})
    """A market that is rated below these leaves at the next rebalance. Downgrades count up to T-1."""
    exit_rated_by: Literal["all", "any"] = "all"
    """Whether that needs all of those agencies that rate the market, or any."""
    accessibility: Annotated[int, Field(ge=0, le=2, strict=True)] = 0
    """The least Market Accessibility Level, to enter and to stay."""
    emerging_only: bool = False
    """A market must be classified as emerging, to enter and to stay."""
    excluded_incomes: tuple[Income, ...] = ()
    """The World Bank's income groups that bar a market from entering and from staying."""
    developed_only: bool = False
    """An emerging market's bonds are out at once, though its machine runs on as in the index that this one follows."""
    emerging: tuple[Country, ...] = ()
    """The countries that count as emerging until an event says otherwise."""

    @model_validator(mode="after")
    def _dates_only_listed_markets(self) -> Self:
        if unlisted := sorted(self.listed_from.keys() - set(self.listed)):
            raise ValueError(f"every market of `listed_from` to be in `listed`, which lacks {', '.join(unlisted)}")
        if undated := sorted(self.phase_in_months.keys() - self.listed_from.keys()):
            raise ValueError(
                f"every market of `phase_in_months` to be in `listed_from`, which lacks {', '.join(undated)}"
            )
        return self
