"""Finds the members whose value may change in a month by more than prices and the passing of time."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from ...engine.calendar.months import Month, first_day, month_end, month_of
from ...engine.market.ledger import Ledger
from ...engine.market.timetable import Timetable
from ...engine.profile.outcome import Holding
from ...engine.returns.quiet import in_the_news
from ...events.models import Event, Exchanged, Funged, TickerChanged
from ...events.records.countries import country_of
from ...store.reading.values import history_of_value, news_of_value
from ..view import LogView


class ValueNews:
    """The news that bears on value in a range of profile months, at a position of the stored log."""

    def __init__(self, view: LogView, timetable: Timetable, first: Month, last: Month) -> None:
        self._view, self._timetable = view, timetable
        with view.store.database.reading() as connection:
            news = news_of_value(connection, view.position, first_day(first - 2), month_end(last))
        #: By the month in which each is both public and effective.
        self._news: dict[Month, list[Event]] = defaultdict(list)
        for event in view.resolved(news):
            self._news[month_of(max(event.public, event.effective))].append(event)
        #: Every ticker change, funge and exchange.
        self.links = Ledger(event for kind in (TickerChanged, Funged, Exchanged) for event in view.events_of_type(kind))

    def without_news(self, month: Month, holdings: Sequence[Holding]) -> list[int]:
        """The rows of a profile of which every close of its month knows what its rebalance knew."""
        cutoffs, end = self._timetable.cutoffs(month - 1), month_end(month)
        if cutoffs is None or min(cutoffs) < first_day(month - 2) or max(cutoffs) > end:
            return []
        seen = min(cutoffs)
        news = [e for m in range(month_of(seen), month + 1) for e in self._news[m] if max(e.public, e.effective) > seen]
        bonds, tickers = in_the_news(news, self.links.events[: self.links.first_after(end)])
        countries = set(map(country_of, news))
        return [
            n
            for n, each in enumerate(holdings)
            if each.bond not in bonds
            and each.ticker not in tickers
            and not (each.terms.sector == "sovereign" and each.terms.country in countries)
        ]

    def history(self, bonds: Collection[str]) -> list[Event]:
        """Enough events to say what these bonds pay on any day, though not how they are rated."""
        with self._view.store.database.reading() as connection:
            events = history_of_value(connection, self._view.position, bonds)
        return self._view.resolved(events)
