"""What a verification answers with."""

from dataclasses import dataclass
from typing import Literal

CheckName = Literal["file", "records", "tables", "publications", "signatures", "cache", "head", "kept_head"]


@dataclass(frozen=True, slots=True)
class Verdict:
    """A check that passed or was skipped, or one fault that a check found.

    `seq` is the record at fault or, for a head, the record that has this `hash`.
    """

    check: CheckName
    result: Literal["passed", "failed", "skipped"]
    seq: int | None
    hash: str | None
    detail: str
