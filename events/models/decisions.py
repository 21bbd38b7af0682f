"""What an index's administrator decides."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from . import fields as f
from .base import BondEvent, Event, FieldError, event_model


@event_model
class CommitteeDecided(BondEvent):
    """An index committee overrode the rules for one bond, from the next rebalance until a `release`.

    `note` is required, and gives the reason.
    """

    type: ClassVar[str] = "committee_decided"

    index: f.Name
    decision: Annotated[Literal["include", "exclude", "release"], f.AnyCase]

    @model_validator(mode="after")
    def _gives_its_reason(self) -> Self:
        if self.note is None:
            raise FieldError("note", "the committee's reason")
        return self


@event_model
class ScheduleChanged(Event):
    """The rebalance that fixes profile `month` has either a published `cutoff`, in the month before, or a `skip`.

    `skip` calls the rebalance off: the profile carries over, and clocks run on.
    """

    type: ClassVar[str] = "schedule_changed"

    index: f.Name
    month: f.ProfileMonth
    cutoff: f.EventDay | None = None
    skip: bool = False

    @model_validator(mode="after")
    def _moves_or_skips(self) -> Self:
        if self.skip == (self.cutoff is not None):
            raise FieldError("cutoff", "either a cutoff date or skip")
        year, month = map(int, self.month.split("-"))
        if self.cutoff and self.cutoff.year * 12 + self.cutoff.month != year * 12 + month - 1:
            raise FieldError("cutoff", f"a date in the month before profile {self.month}, when it is fixed")
        return self
