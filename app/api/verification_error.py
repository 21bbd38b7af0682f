"""The error that comes with rows."""

from ...events.errors import FallenAngelError
from ...replay.audit.verdicts import Verdict
from .rows import Rows

OF_THE_LOG = {"file", "records", "tables"}


class VerificationError(FallenAngelError):
    """A log failed verification. The message names the first bad record or fault, and `verdicts` has every check."""

    def __init__(self, verdicts: Rows[Verdict]) -> None:
        super().__init__(verdicts)
        self.verdicts = verdicts

    def __str__(self) -> str:
        failed = [verdict for verdict in self.verdicts if verdict.result == "failed"]
        first = min(failed, key=lambda verdict: verdict.seq is None)
        damaged = " The log is damaged." if first.check in OF_THE_LOG else ""
        return f"Verification failed. {first.detail}{damaged}"
