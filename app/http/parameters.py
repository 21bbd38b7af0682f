"""The parameters of each request. A misspelt one is refused: left out, it would give the answer to another question."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from ...engine.profile.segments import DIMENSIONS
from ...replay.quality.check_rows import Thresholds
from ..api.arguments import RulesChoice

MOST_ROWS = 100_000
USUAL_ROWS = 1_000

_USUAL = Thresholds()
_LARGEST_SEQ = 10**18 - 1

Day = Annotated[str, Field(description="YYYY-MM-DD, or a month as YYYY-MM.", examples=["2020-06-15"])]
Bond = Annotated[str, Field(description="A bond's name, ISIN or CUSIP.", max_length=1_000, examples=["HARBOR-28"])]
Limit = Annotated[int, Field(ge=1, le=MOST_ROWS)]
Seq = Annotated[int, Field(ge=0, le=_LARGEST_SEQ)]
Dimension = Annotated[str, Field(json_schema_extra={"enum": list(DIMENSIONS)})]


class Asked(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: Literal["json", "csv"] | None = Field(None, description="Without it, CSV if Accept asks for text/csv.")


class Known(Asked):
    known_at: str | None = Field(None, description="Answer from the log as it stood at a seq, or at a time in UTC.")
    rules: RulesChoice = Field("historical", description="Each month's own rules, or the latest ones throughout.")

    @property
    def view(self) -> dict[str, Any]:
        """The two arguments that the queries of an index share."""
        return {"known_at": self.known_at, "rules": self.rules}


class Paged(Known):
    limit: Limit | None = Field(None, description="The most rows to give. `next` leads to the rest.")
    offset: Seq = Field(0, description="The rows to pass over.")


class OnDay(Paged):
    as_of: Day


class Range(Paged):
    first: Day = Field(alias="from")
    last: Day = Field(alias="to")


class Profile(OnDay):
    projected: bool = Field(False, description="The next rebalance, on what is public that day.")


class Diff(Profile):
    other: str = Field(description="The second index: a name from /api/indices.", examples=["ftse-tw"])


class OneBond(OnDay):
    bond: Bond


class Membership(Known):
    bond: Bond
    as_of: Day


class SomeBonds(OnDay):
    bond: list[Bond] = Field([], description="Give it once for each bond, or not at all for every bond.")


class Watch(OnDay):
    months: int = Field(3, description="How many profiles ahead exits are listed.")


class Statistics(Paged):
    as_of: Day | None = None
    first: Day | None = Field(None, alias="from")
    last: Day | None = Field(None, alias="to")
    by: Dimension | None = None


class InCurrency(Paged):
    currency: str | None = Field(None, description="An ISO code. Without it, the index's own.")
    hedged: bool = False


class Levels(Range, InCurrency):
    by: Dimension | None = None


class Contributions(OnDay, InCurrency):
    pass


class Check(Paged):
    as_of: Day | None = None
    notches: int = _USUAL.notches
    points: Decimal = _USUAL.points
    stale_days: int = _USUAL.stale_days
    repeats: int = _USUAL.repeats


class Log(Paged):
    bond: Bond | None = None
    last: Limit | None = Field(None, description="Only the last so many events.")
    limit: Limit = USUAL_ROWS


class Feed(Asked):
    after: Seq = Field(0, description="The `position` of the last answer that you dealt with.")
    limit: Limit = Field(USUAL_ROWS, description="A block of prices is never split, so an answer may have more.")


class Since(Paged):
    after: Seq = Field(description="The `position` of the last answer that you dealt with.")


class Restatements(Paged):
    rules: RulesChoice | None = Field(None, description="Without it, as each was published.")  # type: ignore[assignment]


class Verify(Asked):
    head: str | None = Field(None, description="A head hash kept from before, which must be in the chain.")


class Publish(Asked):
    as_of: Day
    rules: RulesChoice = "historical"


class Sent(Asked):
    name: str | None = Field(None, max_length=200, description="What the log calls the file. It is never a path.")


class Spelling(Sent):
    decimal_mark: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = Field(None, description="The sheet of a workbook, or the file of a zip, to read.")


class Reading(Spelling):
    mapping: str | None = Field(None, description="The name of a mapping in the service's configuration.")
    snapshot: Day | None = None
    absent_redeemed: bool = False
    as_prices: bool = False
    currency: str | None = None
    country: str | None = None
    units: int | None = None
    coupon_units: Literal["percent", "fraction"] | None = None
    price_units: Literal["percent", "fraction", "per-1000"] | None = None
    rate_units: Literal["percent", "fraction", "bp"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None


class Events(Sent):
    skip_bad: bool = Field(False, description="Take the good records, and name the bad ones in `warnings`.")


class Ingest(Events, Reading):
    pass


class Reconcile(Known, Spelling):
    as_of: Day
    projected: bool = False


class WhatIf(Reconcile, Reading):
    pass
