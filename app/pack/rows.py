"""The lines of a pack's tables. docs/reference/audit-pack.md describes them."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from ...replay.audit.levels.rows import LevelRestatement

#: What a version is `compared_with` if no later one replaced it.
TODAY = "today"


@dataclass(frozen=True, slots=True)
class PackedList:
    """One version of a month, or its replay at the pack's head, which has no `version` and was never published."""

    month: str
    version: int | None
    status: Literal["in force", "replaced", "never published", "restated, not published"]
    file: str
    source: Literal["stored", "replayed"]
    members: int
    digest: str
    position: int
    rules: str
    rulebook: str
    seq: int | None = None
    id: str | None = None
    published_at: datetime | None = None
    actor: str | None = None
    reason: str | None = None


@dataclass(frozen=True, slots=True)
class PackedRestatement:
    """How a bond differs between one `version` and the next, or `today`. The values are spelt as in the lists."""

    month: str
    version: int
    compared_with: str
    bond: str
    change: str
    columns: tuple[str, ...]
    explanation: str
    cause: tuple[str, ...]
    ticker_before: str | None = None
    ticker_after: str | None = None
    rating_before: str | None = None
    rating_after: str | None = None
    amount_before: str | None = None
    amount_after: str | None = None
    price_before: str | None = None
    price_after: str | None = None
    weight_before: str | None = None
    weight_after: str | None = None
    entered_before: str | None = None
    entered_after: str | None = None


@dataclass(frozen=True, slots=True)
class PackedLevel:
    """One version of a day's levels, spelt as in its record."""

    date: date
    currency: str
    hedged: bool
    version: int
    status: Literal["in force", "replaced"]
    total_return_level: Decimal
    price_level: Decimal
    daily_return: Decimal
    position: int
    rules: str
    rulebook: str
    seq: int
    id: str
    published_at: datetime
    actor: str
    reason: str | None


@dataclass(frozen=True, slots=True)
class PackedLevelRestatement(LevelRestatement):
    """`level`, `price_level` and `daily_return` are those of what it is `compared_with`: the next version, or today."""

    compared_with: str = TODAY


@dataclass(frozen=True, slots=True)
class PackedAssumption:
    rulebook: str
    key: str
    text: str


@dataclass(frozen=True, slots=True)
class PackedSignature:
    """`message` and `signature` are files, as OpenSSL reads them. `key` is the public key in hexadecimal."""

    seq: int
    id: str
    type: str
    key: str
    key_file: str
    message: str
    signature: str


@dataclass(frozen=True, slots=True)
class PackedEvent:
    """A cited event. `cancelled` says that it has been replaced or retracted."""

    seq: int
    recorded_at: datetime
    id: str
    type: str
    effective: date
    announced: date
    bond: str | None
    ticker: str | None
    details: dict[str, object]
    origin: str
    cancelled: bool
