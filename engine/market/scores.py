"""The user's own scores of tickers and countries, as each rebalance sees them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from ...events.models import Issued, Scored, TickerChanged
from ..calendar.months import Month
from .facts import Facts
from .ledger import Ledger
from .timetable import Cutoffs, Timetable


class Score(NamedTuple):
    """A score, and the renames that brought it to the ticker that has it now."""

    event: Scored
    renames: tuple[TickerChanged, ...] = ()


class ScoreBook:
    """A score stands until the next of its measure. It follows a ticker that is renamed, but not one that is merged."""

    def __init__(self, scores: Iterable[Scored], ledger: Ledger, timetable: Timetable) -> None:
        self.events = sorted(scores, key=lambda score: score.effective)
        self._ledger = ledger
        self._given: dict[tuple[str | None, str | None, str], list[Scored]] = defaultdict(list)
        self._arrivals: dict[Month, list[Scored]] = defaultdict(list)
        for score in self.events:
            self._given[score.ticker, score.country, score.measure].append(score)
            self._arrivals[timetable.first_to_see(score)].append(score)
        self._renames_from: dict[str, list[TickerChanged]] = defaultdict(list)
        #: The events that bring bonds to each ticker.
        self._gains: dict[str, list[Issued | TickerChanged]] = defaultdict(list)
        for event in ledger.events:
            if type(event) is Issued:
                self._gains[event.ticker].append(event)
            elif type(event) is TickerChanged and event.ticker != event.new_ticker:
                self._gains[event.new_ticker].append(event)
                if event.ticker:
                    self._renames_from[event.ticker].append(event)

    def rescored(self, month: Month, bonds: Iterable[Facts]) -> Iterator[str]:
        """Those of some bonds that a score may reach which a month's rebalance is the first to see."""
        if arrived := self._arrivals.get(month):
            countries = {score.country for score in arrived}
            named = {bond for ticker in {s.ticker for s in arrived} if ticker for bond in self._ledger.reach(ticker)}
            yield from (facts.bond for facts in bonds if facts.bond in named or facts.terms.country in countries)

    def of_country(self, country: str, measure: str, view: Cutoffs) -> Score | None:
        return next(map(Score, filter(view.sees, reversed(self._given.get((None, country, measure), ())))), None)

    def of_ticker(self, ticker: str, measure: str, view: Cutoffs, until: date = date.max) -> Score | None:
        """Its latest up to a day, under this name or the last. One from before the name was given up is another's."""
        given_up = (each.effective for each in self._renames_from.get(ticker, ()) if view.sees(each))
        since = max((day for day in given_up if day < until), default=date.min)
        given = reversed(self._given.get((ticker, None, measure), ()))
        own = next((Score(each) for each in given if since < each.effective <= until and view.sees(each)), None)
        rename = self._renamed_by(ticker, since, until, view)
        if rename and rename.ticker and (old := self.of_ticker(rename.ticker, measure, view, rename.effective)):
            is_later = own is None or old.event.effective > own.event.effective
            return Score(old.event, (*old.renames, rename)) if is_later else own
        return own

    def _renamed_by(self, ticker: str, since: date, until: date, view: Cutoffs) -> TickerChanged | None:
        """The rename that gave a name its first bonds, unless another ticker took that name on the same day."""
        gains = [each for each in self._gains.get(ticker, ()) if since <= each.effective < until]
        renames = [each for each in gains if type(each) is TickerChanged and each.ticker and view.sees(each)]
        if not renames or len({each.ticker for each in renames if each.effective == renames[0].effective}) > 1:
            return None
        first = renames[0]
        had_bonds = any(each.effective < first.effective and each.public <= first.public for each in gains)
        return None if had_bonds else first
