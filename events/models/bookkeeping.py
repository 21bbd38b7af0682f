"""Records about the log itself."""

from datetime import date
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from . import fields as f
from .base import Event, FieldError, event_model


@event_model
class Retracted(Event):
    """The event whose id is `target` never happened. Only `undo` writes `undoes`, the number of the batch."""

    type: ClassVar[str] = "retracted"

    target: f.Name
    undoes: int | None = None

    @model_validator(mode="after")
    def _targets_another(self) -> Self:
        if self.target == self.id:
            raise FieldError("target", "the id of another event")
        if self.undoes is not None:
            raise FieldError("undoes", "nothing: only the undo command writes this field")
        return self


@event_model
class DoubtAccepted(Event):
    """A `doubt` of `check` is accepted, or with none, all of a `kind` that are `about` a bond. `note` says why.

    It has no field `bond` or `ticker`, so that it is news of neither and changes no index. Never ingested.
    """

    type: ClassVar[str] = "doubt_accepted"

    kind: str
    about: str
    doubt: str | None = None


@event_model
class Published(Event):
    """A profile's `list` and its digest, with all that is needed to work it out again. Never ingested.

    The list stays the last field, since readers stop short of it. Format 1 has no `actor`, `members` or `list`.
    """

    type: ClassVar[str] = "published"

    index: str
    month: f.ProfileMonth
    digest: str
    position: int
    rules: Literal["historical", "current"]
    rulebook: str
    engine_version: str
    revision: int | None = None
    actor: str | None = None
    reason: str | None = None
    members: int | None = None
    list: str | None = None


@event_model
class LevelsPublished(Event):
    """Some days' `levels`, each as its day, total return level, price level and daily return. Never ingested.

    Only the first record under a rulebook holds its text. The others name it by its SHA-256.
    """

    type: ClassVar[str] = "levels_published"

    index: str
    currency: str
    hedged: bool = False
    levels: tuple[tuple[date, str, str, str], ...]
    position: int
    rules: Literal["historical", "current"]
    rulebook_sha256: str
    rulebook: str | None = None
    engine_version: str
    revision: int
    actor: str
    reason: str | None = None


@event_model
class KeyEndorsed(Event):
    """The key that signed this record vouches for the public `key`, which is in hexadecimal. Never ingested."""

    type: ClassVar[str] = "key_endorsed"

    key: str
    actor: str


@event_model
class GateDecided(Event):
    """Who released or rejected what a gate had held, and why. Never ingested.

    It repeats what is known of the item, since an export has only the log. Items with one `key` are the same thing.
    """

    type: ClassVar[str] = "gate_decided"

    item: int
    decision: Literal["released", "rejected"]
    actor: str
    reason: str
    kind: Literal["file", "publication"]
    key: str
    name: str
    sender: str
    cause: str
    held_at: str
    sha256: str | None = None
