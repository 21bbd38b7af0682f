"""What `publish`, `publications`, `published` and `restatements` answer with."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Literal


@dataclass(frozen=True, slots=True)
class Publication:
    """A month's publication in force. `added` is false if the log already had it.

    `position` is the last `seq` that its profile was worked out from, and `id` names its record in the log.
    """

    index: str
    month: str
    digest: str
    members: int
    position: int
    rules: Literal["historical", "current"]
    id: str
    added: bool


@dataclass(frozen=True, slots=True)
class Restatement:
    """How one bond differs from a published profile.

    A bond is `revised` if its weight stands but another of its `columns` does not. `cause` holds the ids of late
    records, `correction:NAME` for each rule that the engine has corrected since, and `rulebook` if changed rules play
    a part. A publication that a replay at its own position does not match has a row with no bond: `unreproducible`,
    for the cause `engine`. `publication` is the id of its record. `explanation` is the cause as a sentence.
    """

    month: str
    bond: str
    change: Literal["added", "removed", "reweighted", "revised", "unreproducible"]
    cause: tuple[str, ...]
    columns: tuple[str, ...]
    published_weight: float | None
    weight: float | None
    publication: str
    explanation: str = ""


@dataclass(frozen=True, slots=True)
class PublicationVersion:
    """One publication of a month, numbered from 1. `id` and `seq` name its record.

    `reason` is what its publisher stated. `replaced_because` is the next version's reason, or else what changed. A
    publication of format 1 has no `actor`, and its `list` is `replayed`: `members` is None if that replay fails.
    """

    month: str
    version: int
    members: int | None
    digest: str
    actor: str | None
    recorded_at: datetime
    id: str
    status: Literal["in force", "replaced"]
    replaced_because: str | None
    reason: str | None
    list: Literal["stored", "replayed"]
    rules: Literal["historical", "current"]
    position: int
    seq: int


@dataclass(frozen=True, slots=True)
class PublishedMember:
    """A line of a published list."""

    month: str
    bond: str
    ticker: str
    rating: str
    amount: Decimal
    price: Decimal
    weight: float | None
    entered: str
