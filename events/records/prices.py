"""Prices in bulk: columns of exact integers, in place of one event object for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from ..models import Priced

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

#: A price column counts in units of 10^-15 percent of par, which holds any price up to 9,000 in 64 bits.
PRICE_DECIMALS = 15
NO_ASK = -1


class Quote(NamedTuple):
    """A bond's clean closing price on a day, in percent of par."""

    day: date
    bid: Decimal
    ask: Decimal | None


@dataclass(frozen=True, slots=True)
class PriceColumns:
    """The plain prices of one file, one row each, in the file's order.

    `day` holds `date.toordinal()`. `bond` and `source` are places in `bonds` and `sources`.
    """

    bonds: Sequence[str]
    sources: Sequence[str | None]
    day: "NDArray[np.int32]"
    bond: "NDArray[np.int32]"
    bid: "NDArray[np.int64]"
    ask: "NDArray[np.int64]"
    source: "NDArray[np.int32]"
    line: "NDArray[np.int64]"

    def __len__(self) -> int:
        return len(self.day)


def to_units(price: Decimal) -> int | None:
    """A price as a column holds it, or None if it has too many decimals for that to be exact."""
    numerator, denominator = price.as_integer_ratio()
    units, remainder = divmod(numerator * 10**PRICE_DECIMALS, denominator)
    return None if remainder else int(units)


def from_units(units: int) -> Decimal:
    """The exact price that a column's integer stands for, spelled as `read_decimal` spells it."""
    whole, decimals = divmod(units, 10**PRICE_DECIMALS)
    return Decimal(f"{whole}.{decimals:0{PRICE_DECIMALS}}".rstrip("0"))


def to_quote(day: date, bid: int, ask: int) -> Quote:
    """The quote that a row of the columns stands for."""
    return Quote(day, from_units(bid), None if ask == NO_ASK else from_units(ask))


def is_plain(price: Priced) -> bool:
    """Whether columns can hold all that this price says. Any other is stored as an event of its own."""
    if price.id or price.replaces or price.announced or price.note:
        return False
    return to_units(price.bid) is not None and (price.ask is None or to_units(price.ask) is not None)
