"""Looks through the standing events for those that may be wrong. No index is replayed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from ...engine.market.facts import Facts
from ...engine.market.folding import Folder
from ...engine.market.ledger import Ledger
from ...engine.market.timetable import Cutoffs
from ...events.codes.ratings import DEFAULT_SCORE, SCORES, WITHDRAWALS, agency_name
from ...events.models import Called, Event, Exchanged, Funged, RatingChanged
from ...events.records.cohorts import as_stated
from ...events.records.countries import rated_subject
from ...store.reading.provenance import origins
from ..bonds import EVERY_AGENCY
from ..view import LogView
from .check_prices import Ending
from .check_rows import Doubt, DoubtKind, doubt_id, in_order

_ENDINGS = {Called: "was redeemed", Funged: "was funged", Exchanged: "was exchanged"}
_DISTRESSED = 17  # CCC+: from here down, a default is an ordinary next step, and this is where a cured one returns.


class _Doubted(NamedTuple):
    kind: DoubtKind
    event: Event
    reason: str
    moved_from: str = ""


class _RatingMoves(Folder):
    """Folds bonds as a replay does, and notes which statements each rating took the place of on a live bond."""

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(ledger, EVERY_AGENCY, Cutoffs.on(date.max))
        self._stated = ledger.events
        self.displaced: dict[str | None, list[RatingChanged]] = defaultdict(list)

    def apply(self, facts: Facts, place: int) -> None:
        event = self._stated[place]
        if type(event) is not RatingChanged or (agency := facts.scale.places.get(event.agency)) is None:
            super().apply(facts, place)
            return
        earlier = facts.rated_by[agency]
        super().apply(facts, place)
        if earlier and earlier is not facts.rated_by[agency] and not facts.retired_by(event.effective):
            self.displaced[event.id].append(earlier)


class EventDoubts(NamedTuple):
    """The doubts of any day about all but prices, in order, and how each issued bond ends."""

    doubts: list[Doubt]
    endings: dict[str, Ending | None]


def event_doubts(view: LogView, notches: int, earlier: tuple[int, EventDoubts] | None = None) -> EventDoubts:
    """Given the answer at an earlier position, only the families that later records name are read."""
    if earlier is None:
        return _among(view, view.events(), notches)
    position, known = earlier
    changes = view.store.changes(position, view.position)
    if view.country_events != LogView(view.store, position).country_events:
        return _among(view, view.events(), notches)
    if not (changes.bonds or changes.tickers):
        return known
    if (family := view.family(changes.bonds, changes.tickers)) is None:
        return _among(view, view.events(), notches)
    part = _among(view, family.events, notches)
    doubts = [row for row in known.doubts if row.bond not in family.bonds and row.ticker not in family.tickers]
    endings = {bond: ending for bond, ending in known.endings.items() if bond not in family.bonds}
    own = [row for row in part.doubts if row.bond or row.ticker]
    return EventDoubts(in_order([*doubts, *own]), endings | part.endings)


def _among(view: LogView, events: Iterable[Event], notches: int) -> EventDoubts:
    ledger = Ledger(events)
    moves = _RatingMoves(ledger)
    endings = {bond: _ending(facts) for bond in list(ledger.of_bond) if (facts := moves.facts(bond))}
    doubted = [
        *_out_of_life(as_stated(ledger.events), endings),
        *_rating_jumps(ledger.events, moves.displaced, notches),
    ]
    with view.store.database.reading() as connection:
        stated = origins(connection, {event.id for _, event, *_ in doubted if event.id})
    found = []
    for kind, event, reason, was in doubted:
        bond, ticker = getattr(event, "bond", None), getattr(event, "ticker", None)
        origin = stated[event.id or ""]
        found.append(Doubt(kind, bond, ticker, event.effective, reason, *origin, doubt_id(kind, origin[0], was)))
    return EventDoubts(in_order(found), endings)


def _ending(facts: Facts) -> Ending | None:
    """A bond in default is not repaid at maturity, and trades on."""
    if (retirement := facts.retirement) is None:
        return None
    day, event = retirement
    if how := _ENDINGS.get(type(event)):
        return Ending(day, how)
    return None if facts.default else Ending(day, "matured")


def _out_of_life(events: Iterable[Event], endings: Mapping[str, Ending | None]) -> Iterator[_Doubted]:
    """Events with no bond to apply to. Agencies withdraw a rating once the bond is gone, so that is no surprise."""
    for event in events:
        if (bond := getattr(event, "bond", None)) is None:
            continue
        if bond not in endings:
            yield _Doubted("waiting", event, f"{event.type}, but the log has no issue of this bond")
        elif isinstance(event, Funged) and event.parent not in endings:
            yield _Doubted("waiting", event, f"funged into {event.parent}, but the log has no issue of that bond")
        elif isinstance(event, Exchanged) and event.new_bond not in endings:
            yield _Doubted("waiting", event, f"exchanged for {event.new_bond}, but the log has no issue of that bond")
        elif (end := endings[bond]) and event.effective > end.day and getattr(event, "rating", "") not in WITHDRAWALS:
            yield _Doubted("after_redemption", event, f"{event.type}, but {end}")


def _rating_jumps(
    events: Iterable[Event], displaced: Mapping[str | None, list[RatingChanged]], least: int
) -> Iterator[_Doubted]:
    """A country's rating, and one that reaches no bond, is set against its agency's last word on the same subject."""
    last: dict[object, RatingChanged] = {}
    for event in events:
        if not isinstance(event, RatingChanged):
            continue
        subject = (event.bond or (event.ticker, event.debt_type or "senior", event.country, event.scope), event.agency)
        before = (not event.country and displaced.get(event.id)) or [last.get(subject, event)]
        last[subject] = event
        moves = [_notches(earlier.rating, event.rating) for earlier in before]
        if (most := max(moves)) >= least:
            earlier, agency = before[moves.index(most)], agency_name(event.agency)
            reason = f"{agency} moves {most} notches to {event.rating}, from {earlier.rating} on {earlier.effective}"
            reason = f"{rated_subject(event)}: {reason}" if event.country else reason
            yield _Doubted("rating_jump", event, reason, earlier.rating)


def _notches(before: str, after: str) -> int:
    first, second = SCORES.get(before), SCORES.get(after)
    if first is None or second is None or (DEFAULT_SCORE in (first, second) and min(first, second) >= _DISTRESSED):
        return 0
    return abs(second - first)
