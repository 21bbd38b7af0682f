"""Gathers a file's plain prices, one at a time or many at once, into columns."""

from array import array
from typing import TYPE_CHECKING, Any

from ...models import Priced
from ...records.prices import NO_ASK, PriceColumns, to_units

if TYPE_CHECKING:
    from numpy.typing import NDArray

_TYPE_CODES = {"day": "i", "bond": "i", "bid": "q", "ask": "q", "source": "i", "line": "q"}


class PriceRows:
    """The prices read so far, in the file's order."""

    def __init__(self) -> None:
        self._bonds: dict[str, int] = {}
        self._sources: dict[str | None, int] = {}
        self._columns: dict[str, array[Any]] = {name: array(code) for name, code in _TYPE_CODES.items()}

    def __len__(self) -> int:
        return len(self._columns["day"])

    def bond_place(self, bond: str) -> int:
        return self._bonds.setdefault(bond, len(self._bonds))

    def source_place(self, source: str | None) -> int:
        return self._sources.setdefault(source, len(self._sources))

    def add(self, price: Priced, line: int) -> None:
        """Takes one plain price."""
        day, bond, bid, ask, source, lines = self._columns.values()
        day.append(price.effective.toordinal())
        bond.append(self.bond_place(price.bond))
        bid.append(to_units(price.bid))
        ask.append(NO_ASK if price.ask is None else to_units(price.ask))
        source.append(self.source_place(price.source))
        lines.append(line)

    def extend(self, **columns: "NDArray[Any]") -> None:
        """Takes many prices, as the columns of `PriceColumns`."""
        for name, column in self._columns.items():
            column.frombytes(columns[name].astype(column.typecode, copy=False).data.cast("B"))

    def columns(self) -> PriceColumns | None:
        """All the prices, or None if there are none. No more can be added after this."""
        if not self._columns["day"]:
            return None
        import numpy as np

        arrays: dict[str, Any] = {name: np.frombuffer(rows, rows.typecode) for name, rows in self._columns.items()}
        return PriceColumns(bonds=list(self._bonds), sources=list(self._sources), **arrays)
