"""The table `[ladder]`."""

from typing import Annotated, Literal

from pydantic import Field

from .table import Table

#: The tables that every rulebook needs, for an index that never reads them.
NO_BONDS = {
    "rating": {"method": "first"},
    "universe": {"minimum_amount": {"USD": 0}},
    "entry": {"fall": "not_needed"},
}


class LadderRules(Table):
    """An index of quoted rates, with no bonds. Each month end it buys a deposit or bill, and holds it to maturity."""

    curve: Literal["deposit", "bill"] | None = None
    """The curve of `weights.currency` that is read. `deposit`: the mean of the deposits' returns. `bill`: the return
    of the mean bond-equivalent yield. An index of bonds has none."""
    months: Annotated[int, Field(ge=1, le=12, strict=True)] = 3
    """The term of each deposit or bill, and so how many are held."""
    days_a_year: Literal[360, 365] = 360
    """The day-count basis of the rates."""
