"""Replays some families of bonds inside an outcome that is known. Every shortcut past a whole replay comes here.

A family of bonds and tickers is closed: no event outside it bears on its members' places. The one thing that families
share is the count of issuers, which is read from the known outcome, and checked after every patch.

Market criteria and rules of choice tie all sovereign bonds together, and every run then holds those. Market criteria
need the exchange rates too.
"""

from collections.abc import Callable, Collection, Iterable
from datetime import date

from ...engine.calendar.months import Month, month_of
from ...engine.profile.outcome import Outcome
from ...engine.rebalance.run import Run
from ...engine.rebalance.selection import selected
from ...engine.rulebook.rulebook import Rulebook
from ...events.models import Event, Scored
from ...store.format.columns import BOND_ROLES, CODE_ROLES, TICKER_ROLES
from ...store.log import Family
from ...store.reading import standing
from ..view import LogView

#: Some bonds, and some tickers.
Names = tuple[set[str], set[str]]


def is_replayed(event: Event) -> bool:
    """Whether an event can bear on membership."""
    return event.type not in standing.NOT_REPLAYED


def names_in(events: Iterable[Event]) -> Names:
    """The bonds and tickers whose membership some events can bear on."""
    bonds: set[str] = set()
    tickers: set[str] = set()
    for event in filter(is_replayed, events):
        bonds.update(name for role in ("bond", *BOND_ROLES, *CODE_ROLES) if (name := getattr(event, role, None)))
        tickers.update(name for role in ("ticker", *TICKER_ROLES) if (name := getattr(event, role, None)))
    return bonds, tickers


def family_for(rulebook: Rulebook, view: LogView, bonds: Iterable[str], tickers: Iterable[str] = ()) -> Family | None:
    """The families of some names, with all that a rulebook ties to them. None where the whole is as quick."""
    names = set(bonds), set(tickers)
    family = view.family(*(view.with_sovereigns(names) if rulebook.ties_sovereigns else names))
    return family and family._replace(events=with_rates(rulebook, view, family.events))


def with_rates(rulebook: Rulebook, view: LogView, events: list[Event]) -> list[Event]:
    """Some events and, where a rulebook measures markets, the exchange rates; where it reads scores, all of those."""
    if rulebook.measures:
        events = [*(event for event in events if type(event) is not Scored), *view.scores]
    return [*events, *view.exchange_rates] if rulebook.has_markets else events


def run_within(
    rulebook: Rulebook,
    family: Family,
    known: Callable[[Month], Outcome],
    held: date | None = None,
    watched: Collection[str] = (),
) -> Run:
    """`known` gives the outcome that is right for a profile's other families. It is asked only at a holding limit."""

    def elsewhere(profile: Month, enough: int) -> int:
        return known(profile).issuers(profile, enough, family.bonds)

    return Run(rulebook, family.events, held=held, watched=watched, elsewhere=elsewhere)


def patched(rulebook: Rulebook, view: LogView, known: Outcome, names: Names, held: date | None) -> Outcome | None:
    """An outcome with the named families as a view has them. None where the whole must be replayed."""
    if rulebook.asks_if_emerging or rulebook.measures:  # A country's classification or score reaches any family.
        return None
    if not (any(names) or rulebook.ties_sovereigns):
        return known
    if (family := family_for(rulebook, view, *names)) is None:
        return None
    events = selected(rulebook, family.events)
    family = family._replace(events=events)
    outcome = known.with_part(family.bonds, run_within(rulebook, family, lambda _: known, held).finish())
    return outcome if suspensions_hold(rulebook, outcome, held) else None


def suspensions_hold(rulebook: Rulebook, outcome: Outcome, held: date | None) -> bool:
    """Whether each decision on an old member still fits the number of issuers in its profile."""
    decisions = {decision for by_profile in outcome.limit_suspended.values() for decision in by_profile.items()}
    for profile, kept in decisions:
        fewest = rulebook.rules_at(profile - 1).holding.minimum_issuers
        if (held is None or profile <= month_of(held) + 1) and kept != (outcome.issuers(profile, fewest) < fewest):
            return False
    return True
