"""What `reconcile` answers with."""

from dataclasses import dataclass
from typing import Literal

Side = Literal["ours", "theirs", "both"]


@dataclass(frozen=True, slots=True)
class Reconciled:
    """One bond that is only in our profile, only in their list, or in both. `reason` says why we have it, or do not.

    A weight is 0 on a side that lacks the bond, and None where it is not known. `listed_as`, `name` and `line` are
    from their list, and `state` is the bond's in our index, if the log knows it.
    """

    month: str
    bond: str
    side: Side
    weight: float | None
    their_weight: float | None
    reason: str
    state: str | None
    listed_as: str | None
    name: str | None
    line: int | None
