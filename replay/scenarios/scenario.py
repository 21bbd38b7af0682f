"""An index as it would be if some files were ingested. They are laid over the log in memory, and nothing is written."""

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from ...engine.calendar.business_days import LAST_MONTH
from ...engine.calendar.months import Month
from ...engine.profile.outcome import Holding, Outcome
from ...events.batches.batch import Batch
from ...events.models import Event, Issued, ScheduleChanged
from ...events.records.aliases import Aliases, claims_in
from ...store.log import Family
from ...store.reading.claims import claims
from ..membership.index_replay import IndexReplay
from ..view import LogView
from .amendments import Amendment, amendment_of, in_log_order, is_replayed, names_in

if TYPE_CHECKING:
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

    def aliases(self, names: Collection[str]) -> Aliases:
        if not self._claims:
            return self.base.aliases(names)
        claimed = (name for claim in self._claims for name in (claim.bond, claim.code) if name)
        with self.store.database.reading() as connection:
            stored = claims(connection, self.position, {*names, *claimed})
        standing = [claim for claim in stored if claim.id not in self.amendment.cancelled]
        return Aliases([*standing, *claims_in(self.amendment.added)])

    def stated_events(self) -> list[Event]:
        return self._amended(self.base.stated_events(), is_replayed)

    def stated_events_of_type(self, kind: type[_E]) -> list[_E]:
        events = self._amended(self.base.stated_events_of_type(kind), lambda event: isinstance(event, kind))
        return [event for event in events if isinstance(event, kind)]

    def bond_names(self) -> list[str]:
        if not self._claims:
            return self.base.bond_names()
        return sorted({issue.bond for issue in self.events_of_type(Issued)})

    def announced_between(self, after: date, upto: date) -> tuple[set[str], set[str]]:
        bonds, tickers = self.base.announced_between(after, upto)
        more_bonds, more_tickers = names_in(event for event in self._arrivals if after < event.public <= upto)
        return bonds | more_bonds, tickers | more_tickers

    def stated_family(self, bonds: Iterable[str], tickers: Iterable[str] = ()) -> Family | None:
        """A new event may join stored families, so its links and the log's are followed in turn."""
        while family := self.base.stated_family(bonds, tickers):

            def within(event: Event, family: Family = family) -> bool:
                named_bonds, named_tickers = names_in([event])
                return bool(named_bonds & family.bonds or named_tickers & family.tickers)

            bonds, tickers = names_in(filter(within, self._arrivals))
            if bonds <= family.bonds and tickers <= family.tickers:
                own = [event for event in family.events if not isinstance(event, ScheduleChanged)]
                return family._replace(events=[*self._amended(own, within), *self.schedule_changes])
            bonds, tickers = bonds | family.bonds, tickers | family.tickers
        return None

    @cached_property
    def schedule_changes(self) -> list[ScheduleChanged]:
        if any(isinstance(event, ScheduleChanged) for event in self.amendment.events):
            return self.events_of_type(ScheduleChanged)
        return self.base.schedule_changes

    @cached_property
    def last_day(self) -> date | None:
        batches = self.amendment.batches
        days = [event.public for batch in batches for event in batch.events]
        days += [date.fromordinal(int(batch.prices.day.max())) for batch in batches if batch.prices]
        return max(filter(None, [self.base.last_day, *days]), default=None)

    def stated_prices(self) -> "PriceReader":
        from .prices import AmendedPrices

        return AmendedPrices(self.base, self.amendment)

    def _amended(self, stored: Sequence[Event], belongs: Callable[[Event], bool]) -> list[Event]:
        events = [event for event in stored if event.id not in self._struck]
        if revived := list(filter(belongs, self.amendment.revived)):
            days = {event.effective for event in revived}
            rivals = in_log_order(self.base, [*(event for event in events if event.effective in days), *revived])
            events = [*(event for event in events if event.effective not in days), *rivals]
        return [*events, *filter(belongs, self.amendment.added)]


class Scenario:
    """One index twice: `real`, and `amended` with the batches. Neither writes, not even to the cache.

    `amended` answers as the index would after an ingest. Batches that an ingest would refuse raise the same error.
    """

    def __init__(self, replay: IndexReplay, batches: Sequence[Batch]) -> None:
        self.amendment = amendment_of(replay.view, batches)
        self.view = view = AmendedView(replay.view, self.amendment)
        outcome = replay.outcomes.at(replay.view, checkpoint=False)
        amended = replay.outcomes.amended(view, replay.view, outcome, names_in(self.amendment.events))
        self.real = replay.on(replay.view, outcome)
        self.amended = replay.on(view, amended)

    def changed_months(self, *, facts_too: bool = False) -> list[Month]:
        """The profiles whose members would differ, in order. No price is read.

        With `facts_too`, also those in which a member's amount, rating, terms or age would differ.
        """
        real, amended = self.real.outcome, self.amended.outcome
        months: set[Month] = set()
        for bond in real.stints.keys() | amended.stints.keys():
            if real.stints.get(bond) != amended.stints.get(bond):
                before, after = _holdings(real, bond), _holdings(amended, bond)
                months |= before.keys() ^ after.keys()
                if facts_too:
                    months.update(month for month in before.keys() & after.keys() if before[month] != after[month])
        return sorted(months)


def _holdings(outcome: Outcome, bond: str) -> dict[Month, Holding]:
    return {
        month: holding
        for first, last, holding in outcome.stints.get(bond, ())
        if not holding.removed_late
        for month in range(first, min(last, LAST_MONTH) + 1)
    }
