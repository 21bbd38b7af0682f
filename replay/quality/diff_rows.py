"""What `diff` answers with."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Difference:
    """A bond that one of two indices has and the other lacks.

    `side` and `only_in` say which has it, and `weight` is its weight there. `rule` names the rules that keep it out
    of the other, joined by `|`; `reason` gives their words, and `events` the ids behind them.
    """

    month: str
    bond: str
    ticker: str
    side: Literal["first", "second"]
    only_in: str
    not_in: str
    weight: float | None
    rule: str
    reason: str
    events: tuple[str, ...]
