"""The payments that a pension plan expects to make."""

from datetime import date
from typing import NamedTuple


class Payment(NamedTuple):
    """It is `due` on a day, or so many years after whichever day it is valued on."""

    due: date | float
    amount: float
