"""What bonds yield: analytics at the last bid, whatever index they are in."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from .arguments import Day, KnownAt, read_day
from .base import Base
from .rows import Rows

if TYPE_CHECKING:
    from ...replay.analytics.valuations import Valuation


class Valuing(Base):
    def value(
        self, bonds: str | Iterable[str] | None = None, *, as_of: Day, known_at: KnownAt = None
    ) -> "Rows[Valuation]":
        """Analytics at the last bid, settling on `as_of`, by bond. Without `bonds`, of every live bond with a price."""
        from ...engine.profile.carried_forward import old_prices
        from ...replay.analytics.valuations import Valuation, valuations

        day, position = read_day(as_of), self._position(known_at)
        names = [bonds] if isinstance(bonds, str) else bonds
        named = None if names is None else [self._bond(name, position) for name in names]
        rows = valuations(self._replayer().view(position), named, day)
        notes = []
        if stale := [row.price_date for row in rows if row.price_date and row.price_date < day]:
            notes.append(f"Bids from before {day}: {len(stale):,} of {len(rows):,}, the oldest from {min(stale)}.")
        warnings = list(old_prices({row.bond: row.price_date for row in rows}, day))
        return self._answer(Valuation, rows, position, notes=notes, warnings=warnings)
