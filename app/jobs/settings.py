"""The tables `[[feeds]]`, `[jobs]` and `[gates]` of the service's configuration.

A relative path is taken from `folder` in pydantic's validation context, which should be the configuration file's.
"""

from datetime import date, time
from pathlib import Path
from typing import Annotated, Self, cast

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from ...events.errors import UsageError
from ...events.models.fields import Currency
from ..amqp import BrokerUrl
from ..api.sources import Reading, read_options


def _anchored(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", ""), path.expanduser()).absolute()


Place = Annotated[Path, AfterValidator(_anchored)]
Seconds = Annotated[float, Field(ge=0, le=86_400, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
#: What a sender is recorded as.
Actor = Annotated[str, Field(min_length=1, max_length=64, pattern=r"^[^\p{C}\s](\P{C}*[^\p{C}\s])?$")]
QueueName = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[!-~]+$")]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


class _Feed(_Table):
    """The keys from `mapping` on are the flags of `ingest`."""

    name: Actor | None = None
    """Who its files are recorded as coming from; else the folder's or the queue's own name."""
    mapping: Place | None = None
    snapshot: bool = False
    """Each file is a security master, of the day in its name, or in a message's header `snapshot`."""
    absent_redeemed: bool = False
    as_prices: bool = False
    currency: str | None = None
    country: str | None = None
    units: int | None = None
    coupon_units: str | None = None
    price_units: str | None = None
    rate_units: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def reading(self, snapshot: date | None = None) -> Reading:
        """The keyword arguments for `ingest`."""
        return cast(Reading, self.model_dump(include=set(Reading.__annotations__)) | {"snapshot": snapshot})

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.absent_redeemed and not self.snapshot:
            raise ValueError("`absent_redeemed` needs `snapshot = true`")
        try:
            read_options(self.reading(), Reading)
        except UsageError as error:
            raise ValueError(str(error)) from None
        return self


class FeedSettings(_Feed):
    """One drop folder."""

    folder: Place
    poll_seconds: Annotated[Seconds, Field(ge=0.05)] = 2
    settle_seconds: Seconds = 5
    """How long a file must be seen not to change before it is taken."""
    skip_bad: bool = False


class QueueSettings(_Feed):
    """One queue of an AMQP broker."""

    url: BrokerUrl
    queue: QueueName
    dead_letters: QueueName | None = None
    """The queue for bad messages; else this one's name, with `.dead`."""
    retry_seconds: Annotated[Seconds, Field(ge=0.05)] = 2
    """How long to wait after the broker or the database has failed."""

    @property
    def dead_letter_queue(self) -> str:
        return self.dead_letters or f"{self.queue}.dead"

    @model_validator(mode="after")
    def _has_two_queues(self) -> Self:
        if self.dead_letters == self.queue:
            raise ValueError("`dead_letters` is the feed's own queue: expected another")
        return self


def _of_its_kind(feed: object, info: ValidationInfo) -> FeedSettings | QueueSettings:
    """A plain union would report each fault once for each kind."""
    if isinstance(feed, QueueSettings) or (isinstance(feed, dict) and feed.keys() & {"url", "queue"}):
        return QueueSettings.model_validate(feed, context=info.context)
    return FeedSettings.model_validate(feed, context=info.context)


Feed = Annotated[FeedSettings | QueueSettings, BeforeValidator(_of_its_kind)]


class SeriesSettings(_Table):
    """One series of levels, as the flags of `levels` choose it."""

    currency: Currency | None = None
    hedged: bool = False


class JobSettings(_Table):
    """The calendar jobs. Without a `folder`, none runs."""

    folder: Place | None = None
    """Where the files are written, in a folder for each index."""
    indices: tuple[str, ...] | None = None
    """The indices that have jobs; the five main ones if left out."""
    at: time = time(18)
    """When a day's jobs fall due, in New York."""
    since: date | None = None
    """The first day whose jobs are run; else the day on which the jobs first started."""
    poll_seconds: Annotated[Seconds, Field(ge=0.05)] = 60
    """How often to look for restatements, and for runs that were missed."""
    levels: tuple[SeriesSettings, ...] = ()
    """The series of daily levels to publish. `true` is each index's own currency, unhedged."""
    daily_files: bool = False
    """Also write each day's constituents, trades and levels, with a manifest."""

    @field_validator("levels", mode="before")
    @classmethod
    def _true_is_one_series(cls, levels: object) -> object:
        return [{}] * levels if isinstance(levels, bool) else levels

    @field_validator("at")
    @classmethod
    def _has_no_zone(cls, at: time) -> time:
        if at.tzinfo is not None:
            raise ValueError("expected a time with no zone, such as 18:00: it is New York's")
        return at

    @model_validator(mode="after")
    def _has_a_folder(self) -> Self:
        if self.folder is None and self.model_fields_set - {"folder"}:
            raise ValueError("expected a `folder` for the jobs' files: without one, no job runs")
        return self


class GateSettings(_Table):
    """What the service will not do without a decision. Shares are fractions, and a limit that is left out is off."""

    members: Share | None = None
    """The most bonds that one file may bring in or take out, as a share of an index's members."""
    weight: Share | None = None
    """The most weight that one file may move to other bonds."""
    level: Share | None = None
    """The most that one file may change a total return level."""
    indices: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """The indices that a file is tried on; the five main ones if left out."""
    price_age_days: Annotated[int, Field(ge=0, strict=True)] | None = None
    """A price is old if it is from more than so many days before the rebalance."""
    old_prices: Share = 0.1
    """The share of members whose price may be old or missing in a publication."""

    @property
    def on_files(self) -> bool:
        return any(limit is not None for limit in (self.members, self.weight, self.level))

    @model_validator(mode="after")
    def _all_have_effect(self) -> Self:
        if self.indices and not self.on_files:
            raise ValueError("`indices` needs a limit: `members`, `weight` or `level`")
        if "old_prices" in self.model_fields_set and self.price_age_days is None:
            raise ValueError("`old_prices` needs `price_age_days`")
        return self
