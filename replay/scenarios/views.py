"""The log with some events added, struck or withheld, in memory. `IndexReplay.changed` replays an index on one."""

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, TypeVar

from ...events.batches.batch import Batch
from ...events.models import Event, FxQuoted, Issued, ScheduleChanged, TickerAliased
from ...events.records.aliases import Aliases, claims_in
from ...events.records.cohorts import as_stated
from ...events.records.countries import country_of
from ...events.records.ticker_aliases import TickerAliases
from ...store.log import Family
from ...store.reading.claims import claims
from ...store.writing.amendments import Amendment, amendment_of
from ..membership.families import is_replayed, names_in
from ..view import LogView, id_of

if TYPE_CHECKING:
    from ...store.prices.by_bond import BondPrices
    from ...store.prices.reader import PriceReader

_E = TypeVar("_E", bound=Event)


class AmendedView(LogView):
    """Another view with an amendment. Events are in log order within each effective day, which is all that counts."""

    def __init__(self, base: LogView, amendment: Amendment) -> None:
        super().__init__(base.store, base.position)
        self.base = base
        self.amendment = amendment
        self._struck = {event.id for event in amendment.struck}
        self._arrivals = [*amendment.revived, *amendment.added]
        self._claims = claims_in(amendment.events)
        self._moves_rates = any(isinstance(event, FxQuoted) for event in amendment.events)
        self._families = lru_cache(maxsize=4)(self._family)

    @classmethod
    def after(cls, base: LogView, batches: Sequence[Batch]) -> "AmendedView":
        """The log as an ingest would leave it. Raises `BadRecordsError` for whatever that would refuse."""
        return cls(base, amendment_of(base.store.database, base.position, batches))

    def aliases(self, names: Collection[str]) -> Aliases:
        if not self._claims:
            return self.base.aliases(names)
        claimed = (name for claim in self._claims for name in (claim.bond, claim.code) if name)
        with self.store.database.reading() as connection:
            stored = claims(connection, self.position, {*names, *claimed})
        standing = [claim for claim in stored if claim.id not in self.amendment.cancelled]
        return Aliases([*standing, *claims_in(self.amendment.added)])

    @cached_property
    def ticker_aliases(self) -> TickerAliases:
        if any(isinstance(event, TickerAliased) for event in self.amendment.events):
            return TickerAliases(self.stated_events_of_type(TickerAliased))
        return self.base.ticker_aliases

    def stated_events(self) -> list[Event]:
        return self._amended(self.base.stated_events(), is_replayed)

    def stated_events_of_type(self, kind: type[_E]) -> list[_E]:
        events = self._amended(self.base.stated_events_of_type(kind), lambda event: isinstance(event, kind))
        return [event for event in events if isinstance(event, kind)]

    def bond_names(self) -> list[str]:
        if not self._claims:
            return self.base.bond_names()
        issues = [*self.events_of_type(Issued), *self.cohorts.naming()]
        return sorted({issue.bond for issue in issues if isinstance(issue, Issued)})

    def announced_between(self, after: date, upto: date) -> tuple[set[str], set[str]]:
        bonds, tickers = self.base.announced_between(after, upto)
        more_bonds, more_tickers = names_in(event for event in self._arrivals if after < event.public <= upto)
        names = bonds | more_bonds, tickers | more_tickers
        return self.with_sovereigns(names) if any(after < e.public <= upto for e in self.country_events) else names

    def stated_family(self, bonds: Iterable[str], tickers: Iterable[str] = ()) -> Family | None:
        return self._families(frozenset(bonds), frozenset(tickers))

    def _family(self, bonds: Iterable[str], tickers: Iterable[str]) -> Family | None:
        """A new event may join stored families, so its links and the log's are followed in turn."""
        while family := self.base.stated_family(bonds, tickers):

            def within(event: Event, family: Family = family) -> bool:
                named_bonds, named_tickers = names_in([event])
                return bool(named_bonds & family.bonds or named_tickers & family.tickers)

            bonds, tickers = names_in(filter(within, self._arrivals))
            if bonds <= family.bonds and tickers <= family.tickers:
                own = [e for e in family.events if not (isinstance(e, ScheduleChanged) or country_of(e))]
                return family._replace(events=[*self._amended(own, within), *self.shared_events])
            bonds, tickers = bonds | family.bonds, tickers | family.tickers
        return None

    @cached_property
    def schedule_changes(self) -> list[ScheduleChanged]:
        if any(isinstance(event, ScheduleChanged) for event in self.amendment.events):
            return self.events_of_type(ScheduleChanged)
        return self.base.schedule_changes

    @cached_property
    def country_events(self) -> list[Event]:
        return self._amended(self.base.country_events, lambda event: bool(country_of(event)))

    @cached_property
    def last_day(self) -> date | None:
        batches = self.amendment.batches
        days = [event.public for batch in batches for event in batch.events]
        days += [date.fromordinal(int(batch.prices.day.max())) for batch in batches if batch.prices]
        return max(filter(None, [self.base.last_day, *days]), default=None)

    def fx_quote(self, currency: str, day: date) -> FxQuoted | None:
        return super().fx_quote(currency, day) if self._moves_rates else self.base.fx_quote(currency, day)

    def stated_prices(self) -> "PriceReader":
        from ...store.writing.amended_prices import AmendedPrices

        return AmendedPrices(self.store.database, self.position, self.amendment)

    def _amended(self, stored: Sequence[Event], belongs: Callable[[Event], bool]) -> list[Event]:
        events = [event for event in stored if event.id not in self._struck]
        if revived := list(filter(belongs, self.amendment.revived)):
            days = {event.effective for event in revived}
            rivals = [*(event for event in events if event.effective in days), *revived]
            seqs = self.seqs(rivals)
            rivals.sort(key=lambda event: seqs[id_of(event)])
            events = [*(event for event in events if event.effective not in days), *rivals]
        return [*events, *filter(belongs, self.amendment.added)]


class PublicView(LogView):
    """Only what was public on a day, to show what will happen if no news comes. Ask it for no later price.

    Its names are resolved before the later events are left out, so that each bond is called as in the whole log.
    """

    def __init__(self, base: LogView, day: date) -> None:
        super().__init__(base.store, base.position)
        self._base = base
        self._day = day
        self._families = lru_cache(maxsize=4)(self._family)

    def aliases(self, names: Collection[str]) -> Aliases:
        return self._base.aliases(names)

    @cached_property
    def ticker_aliases(self) -> TickerAliases:
        return self._base.ticker_aliases

    def stated_events(self) -> list[Event]:
        return self._events

    def stated_events_of_type(self, kind: type[_E]) -> list[_E]:
        return self._public(self._base.events_of_type(kind))

    def stated_family(self, bonds: Iterable[str], tickers: Iterable[str] = ()) -> Family | None:
        return self._families(frozenset(bonds), frozenset(tickers))

    @cached_property
    def country_events(self) -> list[Event]:
        return self._public(self._base.country_events)

    @cached_property
    def prices(self) -> "BondPrices":
        return self._base.prices

    @cached_property
    def _events(self) -> list[Event]:
        return self._public(as_stated(self._base.events()))

    def _family(self, bonds: frozenset[str], tickers: frozenset[str]) -> Family | None:
        family = self._base.family(bonds, tickers)
        return family and family._replace(events=self._public(as_stated(family.events)))

    def _public(self, events: Iterable[_E]) -> list[_E]:
        return [event for event in events if event.public <= self._day]
