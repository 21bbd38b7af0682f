"""What has changed, before it is numbered as an alert."""

import json
from dataclasses import asdict, dataclass
from uuid import uuid4

from ..commands.audit.alerts import Kind


@dataclass(frozen=True, slots=True)
class News:
    kind: Kind
    message: str
    index: str | None = None
    month: str | None = None
    subject: str | None = None
    events: tuple[str, ...] = ()

    def content(self, position: int) -> bytes:
        """As it is stored. Numbers begin again in a restored log, so receivers tell alerts apart by a random id."""
        return json.dumps({"id": str(uuid4()), "position": position, **asdict(self)}).encode()
