"""What the log says of countries and currencies, as any view of the market sees it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import TypeVar

from ....events.models import Event, FxQuoted, MarketClassified, MarketDecided, RatingChanged
from ...market.timetable import Cutoffs

_E = TypeVar("_E", bound=Event)
_EFFECTIVE = attrgetter("effective")


class Evidence:
    """Built from events in log order."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._ratings: dict[tuple[str, str], list[RatingChanged]] = defaultdict(list)
        self._classes: dict[str, list[MarketClassified]] = defaultdict(list)
        self._quotes: dict[str, list[FxQuoted]] = defaultdict(list)
        self.decisions: list[MarketDecided] = []
        for event in sorted(events, key=_EFFECTIVE):
            if type(event) is FxQuoted:
                self._quotes[event.currency].append(event)
            elif type(event) is RatingChanged and event.country and event.scope != "foreign":
                self._ratings[event.country, event.agency].append(event)
            elif type(event) is MarketClassified:
                self._classes[event.country].append(event)
            elif type(event) is MarketDecided:
                self.decisions.append(event)

    def rating(self, country: str, agency: str, view: Cutoffs) -> RatingChanged | None:
        """An agency's latest statement on a country's local-currency debt."""
        ratings = self._ratings.get((country, agency), ())
        return next(filter(view.sees, _latest_first(ratings, view.horizon)), None)

    def classifications(self, country: str, view: Cutoffs) -> list[MarketClassified]:
        """Those of both of a country's markets, the latest first."""
        return list(filter(view.sees, _latest_first(self._classes.get(country, ()), view.horizon)))

    def classified(self, view: Cutoffs, *, linked: bool) -> list[str]:
        """The countries whose market of one kind has been classified."""
        return [name for name, own in self._classes.items() if any(e.linked == linked and view.sees(e) for e in own)]

    def quote(self, currency: str, day: date) -> FxQuoted | None:
        """A currency's last quote that is effective and public by a day."""
        return next((each for each in _latest_first(self._quotes.get(currency, ()), day) if each.public <= day), None)


def _latest_first(events: Sequence[_E], upto: date) -> Iterator[_E]:
    return (events[place] for place in reversed(range(bisect_right(events, upto, key=_EFFECTIVE))))
