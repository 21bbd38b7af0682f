"""A prepayment speed, as a user states it."""

import re
from typing import NamedTuple

from ...events.errors import UsageError

_SPEED = re.compile(r"(\d{1,4}(?:\.\d+)?)\s*%?\s*(CPR|PSA)", re.ASCII)


class Speed(NamedTuple):
    """`CPR`: the percent of a balance prepaid in a year. `PSA`: a percent of the standard ramp of such rates."""

    percent: float
    unit: str


def read_speed(text: str) -> Speed:
    found = _SPEED.fullmatch(str(text).strip().upper())
    if not found or (found[2] == "CPR" and float(found[1]) > 100):
        raise UsageError(f"{text!r} is no prepayment speed. Give one such as 8CPR (at most 100) or 150PSA.")
    return Speed(float(found[1]), found[2])
