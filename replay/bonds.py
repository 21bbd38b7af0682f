"""Bonds' facts on any day, for the questions that replay no index."""

from collections.abc import Iterable, Iterator
from datetime import date

from ..engine.market.facts import Facts
from ..engine.market.folding import Folder
from ..engine.market.index_rating import Scale, scale_of
from ..engine.market.ledger import Ledger
from ..engine.market.timetable import Cutoffs
from ..events.codes.ratings import AGENCY_NAMES
from ..events.models import Event

#: Keeps the ratings of all three agencies, and a default by any of them.
EVERY_AGENCY = scale_of("middle", tuple(AGENCY_NAMES))


class Bonds:
    """The bonds of some standing events: a whole market, or whole families of it."""

    def __init__(self, events: Iterable[Event], scale: Scale = EVERY_AGENCY) -> None:
        self.ledger = Ledger(events)
        self._scale = scale

    def on(self, day: date = date.max, horizon: date | None = None) -> Folder:
        """What was public at the end of a day, of the events that take effect by then or by a `horizon`."""
        return Folder(self.ledger, self._scale, Cutoffs.on(day, horizon))

    def every(self, day: date = date.max) -> Iterator[Facts]:
        """The facts of each bond that is issued by a day, by bond."""
        return filter(None, map(self.on(day).facts, sorted(self.ledger.of_bond)))
