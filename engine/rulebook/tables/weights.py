"""The table `[weights]`."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ....events.models.fields import Country, Currency, Name
from .scores import ScoreTilt
from .table import Grade, Months, Positive, Table


def _ascending(table: tuple[tuple[int, float], ...]) -> tuple[tuple[int, float], ...]:
    if any(earlier >= later for (earlier, _), (later, _) in pairwise(table)):
        raise ValueError("[month, value] pairs in ascending order of month")
    return table


MonthTable = Annotated[tuple[tuple[Months, Positive], ...], AfterValidator(_ascending)]


class Share(Table):
    """A fixed share of the index, which some parts hold between them."""

    weight: Annotated[Positive, Field(le=1)]
    """The share, as a fraction."""
    parts: tuple[Name, ...] = Field(min_length=1)
    """The parts, by name."""


class WeightRules(Table):
    """How members are valued and weighted."""

    currency: Currency = "USD"
    """The currency that market values are compared in."""
    price: Literal["bid", "mid"] = "bid"
    """`mid` takes the bid where there is no ask."""
    settlement: Literal["same_day", "next_day"] = "same_day"
    """At month end, `same_day` settles on the last calendar day and `next_day` on the 1st."""
    time_scores: MonthTable = ()
    """[nth profile, score] points, joined by straight lines and level beyond the ends. They replace market value."""
    pool_scores: bool = False
    """An issuer's time scores are pooled, and shared among its bonds by market value."""
    tilts: MonthTable = ()
    """[months since the fall, factor] steps: each factor holds from its month to the next step."""
    issuer_cap: Annotated[Positive, Field(le=1)] | None = None
    """The greatest weight of one ticker, as a fraction."""
    exempt_countries: tuple[Country, ...] = ()
    """The countries whose sovereign issuers `issuer_cap` does not bind."""
    exempt_rating: Grade | None = None
    """Nor does it bind a sovereign issuer whose bonds all have this index rating or a better."""
    country_cap: Annotated[Positive, Field(le=1)] | None = None
    """The greatest weight of one country, as a fraction. The excess goes to the others in proportion."""
    debt_capacity_month: Annotated[int, Field(ge=1, le=12, strict=True)] | None = None
    """Weights countries by their capacity for debt, on the scores known at this month's rebalance each year: 5 is May.
    The measures are `debt_to_gdp` and `debt_service_to_gdp`."""
    score_tilts: tuple[ScoreTilt, ...] = ()
    """Tilts by your own scores, before any cap. Each has `measure`, `of`, `unscored`, and a `power` or `steps`."""
    issuer_par_cap: Annotated[Decimal, Field(gt=0)] | None = None
    """The most par that counts for one ticker, in `currency`. The excess goes to the others, before any other cap."""
    country_par_cap: Annotated[Decimal, Field(gt=0)] | None = None
    """The most par that counts for one country, in `currency`. Its bonds are scaled down alike, and no others up."""
    bond_cap_multiple: Annotated[Positive, Field(ge=1)] | None = None
    """The greatest weight of one bond, as a multiple of its market-value weight."""
    shares: dict[Name, Share] = Field(default={})
    """Fixed shares of the index, by name, each a `weight` and the `parts` that hold it. Other parts have the rest."""
