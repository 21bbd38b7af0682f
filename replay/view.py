"""The log as it stood at one position, in the shapes that a replay reads.

This is where names are resolved: what is `stated` under an ISIN or a CUSIP comes out under its bond's one name, and
what is stated under an alias comes out under its issuer's ticker. Mortgage pools come out as bonds, with their cohorts.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from ..events.models import (
    Event,
    FxQuoted,
    InflationPublished,
    Issued,
    PoolFactored,
    PoolIssued,
    RateQuoted,
    ScheduleChanged,
    Scored,
    TermsChanged,
    TickerAliased,
)
from ..events.records.aliases import Aliases, bonds_in, is_code
from ..events.records.cohorts import Cohorts
from ..events.records.countries import sovereigns_in
from ..events.records.ticker_aliases import TickerAliases
from ..store.log import Family, Store
from ..store.reading import countries, provenance

if TYPE_CHECKING:
    from ..engine.bonds.linkers.releases import Releases
    from ..store.prices.by_bond import BondPrices
    from ..store.prices.reader import PriceReader

_E = TypeVar("_E", bound=Event)
_Quote = TypeVar("_Quote", FxQuoted, RateQuoted)


class LogView:
    """Nothing at or before a position ever changes, so all that is read here can be kept."""

    def __init__(self, store: Store, position: int) -> None:
        self.store = store
        self.position = position
        #: What has been worked out from this view for every index to share, by name.
        self.derived: dict[str, object] = {}

    def events(self) -> list[Event]:
        """Every standing event that a replay applies."""
        return self.resolved(self.stated_events())

    def events_of_type(self, kind: type[_E]) -> list[_E]:
        """The standing events of one type."""
        events = self.stated_events_of_type(kind)
        if hasattr(kind, "ticker"):
            events = self.ticker_aliases.resolved(events)
        names = bonds_in(events)
        return self.aliases(names).resolved(events, names) if names else events

    def family(self, bonds: Iterable[str], tickers: Iterable[str] = ()) -> Family | None:
        """The families of some bonds and tickers, ready to run. None where reading everything would be as quick."""
        family = self.stated_family(bonds, tickers)
        return family and family._replace(events=self.resolved(family.events))

    def events_about(self, bonds: Iterable[str], tickers: Iterable[str] = ()) -> list[Event]:
        """The events of these families, and perhaps of all others."""
        family = self.family(bonds, tickers)
        return family.events if family else self.events()

    def stored(self, query: Callable[..., dict[int, Event]], *args: object) -> dict[int, Event]:
        """What one of the store's `stretches` finds at this position, by seq, with names resolved."""
        with self.store.database.reading() as connection:
            found = query(connection, self.position, *args)
        if tickers := self.ticker_aliases:
            found = {seq: renamed for seq, event in found.items() if (renamed := tickers.renamed(event))}
        return dict(zip(found, self._under_bonds(list(found.values())), strict=True))

    def names_of(self, bonds: Collection[str]) -> set[str]:
        """Every name that events may give these bonds."""
        aliases = self.aliases(bonds)
        return {*bonds, *(name for bond in bonds for name in aliases.names(bond))} if aliases.claims else set(bonds)

    def seqs(self, events: Iterable[Event]) -> dict[str, int]:
        """The place of each stored event in the log, by id."""
        with self.store.database.reading() as connection:
            return provenance.seqs(connection, set(map(id_of, events)))

    @cached_property
    def prices(self) -> "BondPrices":
        from ..store.prices.by_bond import BondPrices

        return BondPrices(self.stated_prices(), self.aliases)

    def aliases(self, names: Collection[str]) -> Aliases:
        """Which bond each of these names means, and what other names it has."""
        return self.store.aliases(self.position, names)

    @cached_property
    def ticker_aliases(self) -> TickerAliases:
        return TickerAliases(self.stated_events_of_type(TickerAliased))

    def resolved(self, events: list[Event]) -> list[Event]:
        """Whole families, as stated, with each bond and each issuer under its one name."""
        gathered = self.cohorts.resolved(events) if self.cohorts else events
        return self._under_bonds(self.ticker_aliases.resolved(gathered))

    @cached_property
    def cohorts(self) -> Cohorts:
        pools = self.events_of_type(PoolIssued)
        return Cohorts(pools, self.events_of_type(PoolFactored) if pools else ())

    def _under_bonds(self, events: list[Event]) -> list[Event]:
        """Only a code can join two names, so if no bond is called by one there is nothing to ask."""
        names = bonds_in(events)
        return self.aliases(names).resolved(events, names) if any(map(is_code, names)) else events

    def stated_events(self) -> list[Event]:
        """As `events`, before names are resolved. A view of some other log overrides the `stated` methods."""
        return self.store.events(self.position)

    def stated_events_of_type(self, kind: type[_E]) -> list[_E]:
        return [event for event in self.store.events_of_types(self.position, [kind.type]) if isinstance(event, kind)]

    def stated_family(self, bonds: Iterable[str], tickers: Iterable[str] = ()) -> Family | None:
        most = max(self.position // _LARGEST_SHARE, _SMALL_LOG)
        family = self.store.family(self.position, bonds=bonds, tickers=tickers, most=most)
        return family and family._replace(events=[*family.events, *self.shared_events])

    def stated_prices(self) -> "PriceReader":
        return self.store.prices(self.position)

    def bond_names(self) -> list[str]:
        """Every bond with a standing issue, sorted."""
        return self.store.bond_names(self.position)

    def announced_between(self, after: date, upto: date) -> tuple[set[str], set[str]]:
        """The bonds and tickers that had news with after < public day <= upto, and perhaps a few more."""
        return self.store.announced_between(self.position, after, upto)

    @cached_property
    def schedule_changes(self) -> list[ScheduleChanged]:
        return self.events_of_type(ScheduleChanged)

    @cached_property
    def country_events(self) -> list[Event]:
        """The ratings, classifications and decisions that name a country, in log order within each day."""
        with self.store.database.reading() as connection:
            return countries.country_events(connection, self.position)

    @property
    def shared_events(self) -> list[Event]:
        """The events that belong to no family, and go with each."""
        return [*self.schedule_changes, *self.country_events]

    def with_sovereigns(self, names: tuple[set[str], set[str]]) -> tuple[set[str], set[str]]:
        """Some bonds and tickers, and all those whose families a country's events can bear on."""
        bonds, tickers = sovereigns_in(e for kind in (Issued, TermsChanged) for e in self.stated_events_of_type(kind))
        return names[0] | bonds, names[1] | tickers

    @cached_property
    def last_day(self) -> date | None:
        return self.store.last_day(self.position)

    def spots(self, currencies: Iterable[str], day: date) -> dict[str, Decimal]:
        """The last spot rate public by a day, in US dollars, for those of the currencies that have one."""
        quotes = {currency: self.fx_quote(currency, day) for currency in currencies if currency != "USD"}
        return {currency: quote.spot for currency, quote in quotes.items() if quote}

    def fx_quote(self, currency: str, day: date) -> FxQuoted | None:
        """A currency's last quote that is effective and public by a day."""
        return _last_quote(self._fx_quotes.get(currency, []), day)

    def deposit_quote(self, currency: str, day: date) -> RateQuoted | None:
        return _last_quote(self._deposit_quotes.get(currency, []), day)

    def country_scores(self, measures: Collection[str], day: date) -> dict[tuple[str, str], Scored]:
        """By country and measure, the last score that is effective and public by a day."""
        seen = (each for each in self._scores if max(each.effective, each.public) <= day)
        return {(each.country, each.measure): each for each in seen if each.country and each.measure in measures}

    @cached_property
    def scores(self) -> list[Scored]:
        """Each under its issuer's one ticker."""
        return self.events_of_type(Scored)

    @cached_property
    def _scores(self) -> list[Scored]:
        return sorted(self.scores, key=lambda score: score.effective)

    @cached_property
    def inflation(self) -> "Releases":
        """The figures of every price index."""
        from ..engine.bonds.linkers.releases import Releases

        return Releases(self.events_of_type(InflationPublished))

    @cached_property
    def exchange_rates(self) -> list[FxQuoted]:
        return self.events_of_type(FxQuoted)

    @cached_property
    def _fx_quotes(self) -> dict[str, list[FxQuoted]]:
        return _by_currency(self.exchange_rates)

    @cached_property
    def _deposit_quotes(self) -> dict[str, list[RateQuoted]]:
        return _by_currency(self.events_of_type(RateQuoted))


def _by_currency(quotes: list[_Quote]) -> dict[str, list[_Quote]]:
    by_currency = defaultdict(list)
    for quote in sorted(quotes, key=lambda quote: quote.effective):
        by_currency[quote.currency].append(quote)
    return by_currency


def _last_quote(quotes: list[_Quote], day: date) -> _Quote | None:
    earlier = reversed(range(bisect_right(quotes, day, key=lambda quote: quote.effective)))
    return next((quotes[n] for n in earlier if quotes[n].public <= day), None)


def id_of(event: Event) -> str:
    """Every stored event has an id."""
    return event.id or ""


# Following links costs several times as much for each event as a plain scan.
_LARGEST_SHARE = 4
_SMALL_LOG = 2_000
