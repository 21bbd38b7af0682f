"""What a screen is given."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...events.models import MarketClassified
from ..calendar.months import Month
from ..market.facts import Facts
from ..rulebook.tables.part import Part


class Candidate(NamedTuple):
    """A bond before one part of an index. `amount` is its par as the part counts it: with twin lines, and net."""

    facts: Facts
    amount: Decimal | None
    rules: Part
    month: Month
    month_end: date
    entering: bool
    #: The name of a part other than the first.
    part: str | None = None
    #: The classifications of the bond's country, the latest first, where the part asks which countries are emerging.
    classified: Sequence[MarketClassified] = ()
    #: The general cut-off as it is scheduled, which a projection does not move.
    fixing: date | None = None
