"""How the log's account of the past changed between two positions, and which records changed it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ...events.models import Event
from ...events.records.aliases import Aliases
from ...events.records.corrections import Correction, cancelled_ids, undone_ids
from ...events.records.prices import Quote
from ...store.reading import provenance
from ...store.reading.provenance import StoredPrice
from ..view import LogView, id_of

#: The ids of the records that something is put down to.
Causes = frozenset[str]


class Revision(NamedTuple):
    """One piece of late news. A replacement is one piece with what it replaces, so that neither is tried alone."""

    causes: Causes
    withdrawn: tuple[Event, ...]
    added: tuple[Event, ...]


class Corrections:
    """Every replacement and retraction up to a position."""

    def __init__(self, view: LogView) -> None:
        with view.store.database.reading() as connection:
            self._placed = provenance.corrections(connection, view.position)
        self._replaced = {each.id: each.target for _, each in self._placed if not each.retracts}
        self.aimed_at: dict[str, list[tuple[int, Correction]]] = defaultdict(list)
        for seq, correction in self._placed:
            self.aimed_at[correction.target].append((seq, correction))
        self.cancelled = self.cancelled_at(view.position)
        self.undone = self.undone_at(view.position)

    def cancelled_at(self, position: int) -> set[str]:
        return cancelled_ids(correction for seq, correction in self._placed if seq <= position)

    def undone_at(self, position: int) -> set[str]:
        return undone_ids(correction for seq, correction in self._placed if seq <= position)

    def original(self, event_id: str) -> str:
        """The first in a line of replacements."""
        seen = set()
        while event_id in self._replaced and event_id not in seen:
            seen.add(event_id)
            event_id = self._replaced[event_id]
        return event_id


class LateRecords:
    """The log `then`, seen from the log `now`. A record is *late* if it came between the two."""

    def __init__(self, then: LogView, now: LogView, corrections: Corrections) -> None:
        self.then = then
        self.now = now
        self._corrections = corrections

    def revisions(self, old: Iterable[Event], new: Iterable[Event], seqs: Mapping[str, int]) -> list[Revision]:
        """What turns the events that stood then into those that stand now, in the order that it takes effect."""
        stood, stand = {id_of(event): event for event in old}, {id_of(event): event for event in new}
        lines: dict[str, list[str]] = defaultdict(list)
        for event_id in sorted(stood.keys() ^ stand.keys(), key=seqs.__getitem__):
            lines[self._corrections.original(event_id)].append(event_id)
        revisions = [
            Revision(
                frozenset().union(*(self._causes(seqs[event_id], [event_id]) for event_id in line)),
                tuple(stood[event_id] for event_id in line if event_id in stood),
                tuple(stand[event_id] for event_id in line if event_id in stand),
            )
            for line in lines.values()
        ]
        return sorted(revisions, key=lambda each: min(event.effective for event in each.withdrawn + each.added))

    def of_spot(self, currency: str, close: date) -> Causes:
        """Why another exchange rate is the last by a day."""
        return self.of_quotes(view.fx_quote(currency, close) for view in (self.then, self.now))

    def of_quotes(self, quotes: Iterable[Event | None]) -> Causes:
        """Why one rate has taken the place of another, or of none."""
        seqs = self.now.seqs(filter(None, quotes))
        return frozenset().union(*(self._causes(seq, [quote_id]) for quote_id, seq in seqs.items()))

    def of_prices(self, old: Mapping[str, Quote], new: Mapping[str, Quote], close: date) -> dict[str, Causes]:
        """Why some bonds' last prices by a day are the `new` ones, and no longer the `old`."""
        causes: dict[str, Causes] = defaultdict(frozenset)
        before, after = (view.aliases({*old, *new}) for view in (self.then, self.now))
        for quotes, stands, ours, other in ((old, self._stood, before, after), (new, self._stands, after, before)):
            for bond, prices in self._stored(quotes, ours).items():
                alike = [(p, name) for p, name in prices if p.quote == quotes[bond] and p.public <= close]
                for winner, name in [(price, name) for price, name in alike if stands(price.seq, price.ids)][-1:]:
                    causes[bond] |= self._causes(winner.seq, winner.ids)
                    if other.bond(name) != bond:
                        causes[bond] |= self._of_name(name)
        return causes

    def _stored(self, quotes: Mapping[str, Quote], aliases: Aliases) -> dict[str, list[tuple[StoredPrice, str]]]:
        """All that was said of each bond's price on the day of its quote, in log order, with the name that was used."""
        by_day: dict[date, set[str]] = defaultdict(set)
        for bond, quote in quotes.items():
            by_day[quote.day].update(aliases.names(bond))
        found: dict[str, list[tuple[StoredPrice, str]]] = defaultdict(list)
        with self.now.store.database.reading() as connection:
            for day, names in by_day.items():
                for name, prices in provenance.prices_on(connection, self.now.position, day, names).items():
                    found[aliases.bond(name)] += [(price, name) for price in prices]
        return {bond: sorted(found[bond], key=lambda each: each[0].seq) for bond in quotes}

    def _of_name(self, name: str) -> Causes:
        """Why a name means another bond than it did."""
        stood, stand = ({claim.id for claim in view.aliases([name]).claims} for view in (self.then, self.now))
        with self.now.store.database.reading() as connection:
            seqs = provenance.seqs(connection, stood ^ stand)
        return frozenset().union(*(self._causes(seq, [claim]) for claim, seq in seqs.items()))

    def _causes(self, seq: int, ids: Sequence[str]) -> Causes:
        """The late records that made one fact stand or fall: itself if it is late, and otherwise its corrections."""
        if self._stood(seq, ids) == self._stands(seq, ids):
            return frozenset()
        return frozenset(ids[:1] if seq > self.then.position else self._late_corrections(ids))

    def _late_corrections(self, ids: Iterable[str]) -> Iterator[str]:
        """Follows the corrections that count now and did not then, or the reverse, to the late records behind them."""
        cancelled, aimed_at = self._corrections.cancelled, self._corrections.aimed_at
        targets, seen = list(ids), set(ids)
        while targets:
            for seq, correction in aimed_at.get(targets.pop(), ()):
                late = seq > self.then.position
                counted = not late and correction.id not in (
                    self._cancelled_then if correction.retracts else self._undone_then
                )
                counts = correction.id not in (cancelled if correction.retracts else self._corrections.undone)
                if counted == counts or correction.id in seen:
                    continue
                seen.add(correction.id)
                superseded = any(not further.retracts for _, further in aimed_at.get(correction.id, ()))
                if late and not superseded:
                    yield correction.id
                targets.append(correction.id)

    def _stood(self, seq: int, ids: Iterable[str]) -> bool:
        return seq <= self.then.position and self._cancelled_then.isdisjoint(ids)

    def _stands(self, _seq: int, ids: Iterable[str]) -> bool:
        return self._corrections.cancelled.isdisjoint(ids)

    @cached_property
    def _undone_then(self) -> set[str]:
        return self._corrections.undone_at(self.then.position)

    @cached_property
    def _cancelled_then(self) -> set[str]:
        return self._corrections.cancelled_at(self.then.position)
