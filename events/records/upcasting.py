"""Reads records that an earlier release stored in another shape.

A payload is hashed, so it is never rewritten: it is brought up to date each time that it is read. A payload does not
name its format, so a step knows the old shape by its fields, and returns any other record as it is.
"""

from collections.abc import Callable
from typing import Any

import msgspec

Step = Callable[[dict[str, Any]], dict[str, Any]]

#: The steps for each type of event, oldest first. Format 1 needs none.
STEPS: dict[str, tuple[Step, ...]] = {}


def upcast(kind: str, payload: bytes) -> bytes:
    """A stored payload in today's shape. Decimals are stored as text, so none loses a digit on the way."""
    record = msgspec.json.decode(payload, type=dict[str, Any])
    for step in STEPS.get(kind, ()):
        record = step(record)
    return msgspec.json.encode(record)
