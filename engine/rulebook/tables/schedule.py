"""The table `[schedule]`."""

from typing import Annotated, Literal

from pydantic import Field

from ....events.models.fields import Agency, Name
from .table import Table


class ScheduleRules(Table):
    """What a rebalance sees. T is the month's last business day on the US bond calendar."""

    cutoff: Annotated[str, Field(pattern=r"^(T|T-[1-9]|T-10|fixing)$")] = "T"
    """The last day whose news counts: `T`, `T-1` to `T-10`, or `fixing` for FTSE's fixing date."""
    rating_days_later: Annotated[int, Field(ge=0, le=10, strict=True)] = 0
    """Business days more for ratings and defaults."""
    late_removals: Literal["none", "before_weights", "after_weights"] = "none"
    """Whether defaults and redemptions between the cut-off and T remove bonds from the fixed list, and when."""
    late_default_agencies: tuple[Agency, ...] = ()
    """The agencies whose default rating counts as such a default."""
    follows: Name | None = None
    """Another index, whose changes of schedule and committee decisions hold here too."""
    # These two say when lists are written out. They change no answer, so they are no part of a rulebook's digest.
    previews: tuple[Annotated[str, Field(pattern=r"^T-([1-9]|10)$")], ...] = Field(default=(), exclude=True)
    """The days on which the service writes a preview, `T-1` to `T-10`. They move with a published cut-off."""
    preliminary_days_later: Annotated[int, Field(ge=0, le=10, strict=True)] | None = Field(default=None, exclude=True)
    """Business days from the cut-off to the service's preliminary profile; there is none if this is left out."""
