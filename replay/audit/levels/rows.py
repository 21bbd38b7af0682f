"""What the commands on published levels answer with."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

#: A change of so many basis points is material. It is our own choice, and no provider's.
THRESHOLD = 1.0


@dataclass(frozen=True, slots=True)
class PublishedLevel:
    """One `version` of one day's published levels. A later version puts it out of force.

    `position` is the last `seq` that it was worked out from, and `id` names its record in the log.
    """

    index: str
    date: date
    currency: str
    hedged: bool
    version: int
    in_force: bool
    total_return_level: float
    price_level: float
    daily_return: float
    actor: str
    published_at: datetime
    reason: str | None
    position: int
    rules: Literal["historical", "current"]
    id: str


@dataclass(frozen=True, slots=True)
class LevelRestatement:
    """How one day's published levels differ today. Sizes are in basis points, and None where there is no level today.

    The `change` is `restated` where the difference arises or alters, and `carried` on a later day that only inherits
    it. `carried_days` counts those that follow. `cause` holds the ids of late records, `correction:NAME` for each rule
    that the engine has corrected since, and `rulebook` if changed rules play a part. A level that a replay at its own
    position does not give is `unreproducible`, for the cause `engine`. `publication` is the id of its record, and
    `explanation` is the cause as a sentence.
    """

    date: date
    currency: str
    hedged: bool
    change: Literal["restated", "carried", "unreproducible"]
    published_level: float
    level: float | None
    level_bp: float | None
    published_return: float
    daily_return: float | None
    return_bp: float | None
    published_price_level: float
    price_level: float | None
    price_level_bp: float | None
    material: bool
    carried_days: int
    cause: tuple[str, ...]
    version: int
    publication: str
    explanation: str = ""
