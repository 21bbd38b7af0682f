"""What every event has.

Models are pydantic dataclasses with slots, since a replay holds hundreds of thousands of them. The order of the fields
is the order of the canonical encoding: add new ones at the end of a class, with a default. A field's rules go in its
annotation, and a record's in an "after" model validator: `quick_validation` runs those two kinds and no other.
"""

from datetime import date
from typing import Annotated, ClassVar, Self, TypeVar, dataclass_transform

from pydantic import ConfigDict, model_validator
from pydantic.dataclasses import dataclass

from . import fields as f
from . import terms as t

_E = TypeVar("_E")
CONFIG = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)
DebtType = Annotated[t.DebtType, f.AnyCase]


class FieldError(ValueError):
    """A field that is wrong given the rest of its record."""

    def __init__(self, field: str, expected: str) -> None:
        super().__init__(expected)
        self.field = field


@dataclass_transform(kw_only_default=True, frozen_default=True)
def event_model(cls: type[_E]) -> type[_E]:
    return dataclass(cls, frozen=True, slots=True, kw_only=True, config=CONFIG)  # type: ignore[return-value]


@event_model
class Event:
    """What every event has."""

    type: ClassVar[str]

    effective: f.EventDay
    """The day when it became true."""
    announced: f.EventDay | None = None
    """The day when it was public, if not `effective`."""
    id: f.Name | None = None
    """Your name for the event. Without one, the log derives it from the content."""
    replaces: f.Name | None = None
    """The `id` of an event that this one supersedes."""
    source: f.Text | None = None
    """Free text: where it came from."""
    note: f.Text | None = None
    """Free text."""

    @property
    def public(self) -> date:
        """The day that the market knew."""
        return self.announced or self.effective


@event_model
class BondEvent(Event):
    """An event about one bond."""

    bond: f.Name


@event_model
class BondOrTickerEvent(Event):
    """An event about one bond, or about the bonds that a ticker has on its day."""

    bond: f.Name | None = None
    ticker: f.Name | None = None

    @model_validator(mode="after")
    def _names_one_subject(self) -> Self:
        if self.bond is None and self.ticker is None:
            raise FieldError("bond", "a bond or a ticker")
        if self.bond is not None and self.ticker is not None:
            raise FieldError("ticker", "a bond or a ticker, not both")
        return self
