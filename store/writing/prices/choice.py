"""Which of a file's prices go into the log, for an ingest and for its dry run alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from sqlalchemy import Connection

from ....events.batches.batch import Batch
from ....events.models import Event, Priced
from ....events.records.prices import PriceColumns


@dataclass(slots=True)
class Choice:
    """The plain `prices` to add. The file's other prices are told by their place among its `priced` events.

    Those that are `held` back count as duplicates. Those that are given `again` go in under these ids.
    """

    prices: PriceColumns | None
    held: set[int] = field(default_factory=set)
    again: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _asked: int = 0

    def id_for(self, event: Event, event_id: str) -> str | None:
        """The id to store an event under, or None if it is held back. Ask for each of the file's events, in order."""
        if type(event) is not Priced:
            return event_id
        place, self._asked = self._asked, self._asked + 1
        return None if place in self.held else self.again.get(place, event_id)


def choose(connection: Connection, position: int, batch: Batch, earlier: Sequence[Batch] = ()) -> Choice:
    """Call it before any of the batch is stored. `earlier` is what unwritten files add, each event with its id."""
    if not position and not earlier:
        return Choice(batch.prices)
    days = {price.effective for _, price in batch.of_type(Priced)}
    if batch.prices:
        days.add(date.fromordinal(batch.prices.day.min()))
    if not days:
        return Choice(batch.prices)
    from ...prices.given import any_from
    from .comparison import Comparison

    if earlier or any_from(connection, min(days)):
        return Comparison(connection, position, batch, earlier).choice()
    return Choice(batch.prices)
