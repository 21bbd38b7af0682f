"""Bonds' amounts as the log will hold them once an ingest is in: what a partial redemption is a part of."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from operator import itemgetter

from ...engine.market.index_rating import scale_of
from ...events.batches.notices import Notice
from ...events.codes.identifiers import cusip_in
from ...events.models import AmountChanged, Event, Exchanged, Funged, Retracted, TermsChanged, TermsEvent
from ...events.records.aliases import Aliases, claims_in
from ...events.records.ticker_aliases import TickerAliases
from ..bonds import Bonds
from ..view import LogView


class Amounts:
    """`coming` are the events of the same ingest, which are not in the log yet."""

    def __init__(self, view: LogView | None, coming: Iterable[Event]) -> None:
        self._view = view
        #: Events by their place: whether they are still to come, then their turn among those or in their family.
        self._by_name: dict[str, dict[tuple[bool, int], Event]] = defaultdict(dict)
        self._added = 0
        self._gone: set[str] = set()
        self._read: set[str] = set()
        for event in coming:
            self.add(event)

    def add(self, event: Event) -> None:
        if target := event.target if isinstance(event, Retracted) else event.replaces:
            self._gone.add(target)
        for name in _names(event):
            self._by_name[name][True, self._added] = event
        self._added += 1

    def after(self, notice: Notice) -> Decimal | None:
        """A bond's total once a notice has taken effect. None if its amount before that is not known."""
        day = date.fromisoformat(notice.effective)
        name, events = self._history(notice.bond)
        bonds = Bonds((event for event in events if _precedes(event, notice, day)), scale_of("middle", ()))
        facts = bonds.on(horizon=day).facts(name)
        if facts is None or facts.amount is None or (notice.factor and facts.issue.amount is None):
            return None
        return notice.amount_after(facts.amount, facts.issue.amount or facts.amount)

    def noticed(self, bond: str) -> list[Notice]:
        """The notices behind a bond's standing changes of amount, in log order."""
        name, events = self._history(bond)
        changes = (event for event in events if _states_total(event) and getattr(event, "bond", None) == name)
        return [notice for event in changes if (notice := Notice.from_source(event.source))]

    def _history(self, bond: str) -> tuple[str, list[Event]]:
        """A bond's one name, and the standing events of it and of the bonds that codes and funges tie to it."""
        tied: dict[object, tuple[tuple[bool, int], Event]] = {}
        names = [_key(bond)]
        for name in names:
            self._read_family(name)
            for place, event in self._by_name[name].items():
                tied.setdefault(event.id or place, (place, event))
                names += sorted(_names(event).difference(names))
        events = [event for _, event in sorted(tied.values(), key=itemgetter(0)) if event.id not in self._gone]
        aliases = Aliases(claims_in(events))
        return aliases.bond(bond), aliases.resolved(TickerAliases(events).resolved(events))

    def _read_family(self, name: str) -> None:
        if self._view is None or name in self._read:
            return
        family = self._view.store.family(self._view.position, bonds=[name])
        unread = {_key(bond) for bond in (name, *family.bonds)} - self._read
        self._read |= unread
        for place, event in enumerate(family.events):
            for each in _names(event) & unread:
                self._by_name[each][False, place] = event


def _key(name: str) -> str:
    return cusip_in(name) or name


def _names(event: Event) -> set[str]:
    """The bonds and codes in an event that can bear on an amount, each in one spelling."""
    if not isinstance(event, TermsEvent | AmountChanged | Funged | Exchanged):
        return set()
    given = (getattr(event, field, None) for field in ("bond", "parent", "isin", "cusip"))
    return {_key(name) for name in given if name}


def _states_total(event: Event) -> bool:
    return isinstance(event, AmountChanged | TermsChanged) and event.amount is not None


def _precedes(move: Event, notice: Notice, day: date) -> bool:
    """A day's notices apply in the order of their references. Any other total of that day may already count them."""
    other = Notice.from_source(move.source)
    if other and other.action == notice.action:
        return False
    if not _states_total(move):
        return True
    return move.effective < day or (other is not None and other.action < notice.action)
