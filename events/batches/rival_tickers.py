"""One bond that two sources give under different tickers."""

from datetime import date
from typing import NamedTuple


class RivalTickers(NamedTuple):
    """The file's `line` gives `bond` the ticker `stated` on `day`, where an earlier source gave it `held`."""

    line: int
    bond: str
    day: date
    held: str
    stated: str
