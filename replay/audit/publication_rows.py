"""What `publish` and `restatements` answer with."""

from dataclasses import dataclass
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
    for the cause `engine`. `publication` is the id of its record.
    """

    month: str
    bond: str
    change: Literal["added", "removed", "reweighted", "revised", "unreproducible"]
    cause: tuple[str, ...]
    columns: tuple[str, ...]
    published_weight: float | None
    weight: float | None
    publication: str
