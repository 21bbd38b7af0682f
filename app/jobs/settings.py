"""The tables `[[feeds]]` and `[jobs]` of the service's configuration.

A relative path is taken from `folder` in pydantic's validation context, which should be the configuration file's.
"""

from datetime import date, time
from pathlib import Path
from typing import Annotated, Self, cast

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from ...events.errors import UsageError
from ..api.sources import Reading, read_options


def _anchored(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", ""), path.expanduser()).absolute()


Place = Annotated[Path, AfterValidator(_anchored)]
Seconds = Annotated[float, Field(ge=0, le=86_400, allow_inf_nan=False)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


class FeedSettings(_Table):
    """One drop folder. The keys from `mapping` on are the flags of `ingest`."""

    folder: Place
    poll_seconds: Annotated[Seconds, Field(ge=0.05)] = 2
    settle_seconds: Seconds = 5
    """How long a file must be seen not to change before it is taken."""
    skip_bad: bool = False
    mapping: Place | None = None
    snapshot: bool = False
    """Each file is a security master, of the day in its name."""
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
