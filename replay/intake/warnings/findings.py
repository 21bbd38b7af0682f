"""A doubt about one record, and the wording of many as few warnings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain, compress, product
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from ....events.batches.batch import Batch
from ....events.models import Event, Issued, RatingChanged

_E = TypeVar("_E", bound=Event)
_MOST_SHOWN = 5
SUBJECTS = ("bond", "ticker")
JOINING = ("new_ticker", "alias", "parent", "twin", "new_bond", "isin", "cusip")
#: What is read beside a number, to judge it.
CONTEXT = ("bond", "currency", "coupon_type", "reason")


class Finding(NamedTuple):
    """`seen` is what the record says. Findings with the same `advice` share a warning."""

    line: int
    seen: str
    advice: str


def worded(file: str, findings: Iterable[Finding]) -> Iterator[str]:
    """One warning for each kind of finding, which shows the first few."""
    by_advice = defaultdict(list)
    for finding in sorted(findings):
        by_advice[finding.advice].append(finding)
    for advice, alike in by_advice.items():
        shown = "; ".join(f"line {line}: {seen}" for line, seen, _ in alike[:_MOST_SHOWN])
        more = f"; and {len(alike) - _MOST_SHOWN:,} more" if len(alike) > _MOST_SHOWN else ""
        yield f"{file}, {shown}{more}. {advice}"


class Arrival:
    """A converted batch, with its events sorted by type once for all that look at them."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._lines: dict[type[Event], list[int]] = defaultdict(list)
        self._events: dict[type[Event], list[Any]] = defaultdict(list)
        for line, event in zip(batch.lines, batch.events, strict=True):
            self._lines[type(event)].append(line)
            self._events[type(event)].append(event)

    def of_type(self, kind: type[_E]) -> Iterator[tuple[int, _E]]:
        """The events of a type, each after its line."""
        return zip(self._lines.get(kind, ()), self._events.get(kind, ()), strict=True)

    def stating(self, field: str) -> Iterator[tuple[int, Event]]:
        """The events that give a field, each after its line."""
        for kind, events in self._events.items():
            if hasattr(kind, field):
                yield from compress(self.of_type(kind), map(attrgetter(field), events))

    def first_lines(self, *fields: str) -> dict[str, int]:
        """Each name in some fields, with the first line that has it."""
        firsts: dict[str, int] = {}
        for (kind, events), field in product(self._events.items(), fields):
            if hasattr(kind, field):
                lines = dict(zip(map(attrgetter(field), reversed(events)), reversed(self._lines[kind]), strict=True))
                firsts |= {name: min(line, firsts.get(name, line)) for name, line in lines.items() if name}
        return firsts

    def issues(self) -> Iterable[tuple[str, str]]:
        """The bond and the ticker of each `issued` event."""
        return ((issue.bond, issue.ticker) for _, issue in self.of_type(Issued))

    def values(self, field: str) -> Iterable[tuple[Any, ...]]:
        """For each event that gives a field: its line, the value, and its `CONTEXT`."""
        for line, event in self.stating(field):
            yield line, getattr(event, field), *[getattr(event, name, None) for name in CONTEXT]

    def joined_names(self) -> Iterable[tuple[str, ...]]:
        """The names that stand together in an event."""
        joining = chain(self.of_type(Issued), *map(self.stating, JOINING))
        return {names_under(event, SUBJECTS + JOINING) for _, event in joining}

    def first_ratings(self) -> dict[str | None, tuple[date, int]]:
        """The day and the line of each bond's and each ticker's earliest rating."""
        earliest: dict[str | None, tuple[date, int]] = {}
        for line, rating in self.of_type(RatingChanged):
            subject, dated = rating.bond or rating.ticker, (rating.effective, line)
            if subject:
                earliest[subject] = min(dated, earliest.get(subject, dated))
        return earliest

    def same_day_ratings(self) -> Iterator[tuple[int, RatingChanged]]:
        """At least the ratings that share their `rating_question` with another."""
        return self.of_type(RatingChanged)

    def about(self, names: set[str]) -> Iterable[Event]:
        """The events whose bond or ticker is among these, and those that have neither."""
        return (e for e in self.batch.events if not (own := names_under(e, SUBJECTS)) or not names.isdisjoint(own))


def rating_question(event: RatingChanged) -> object:
    debt_type = None if event.bond else event.debt_type or "senior"
    return (
        event.bond,
        event.ticker,
        debt_type,
        event.country,
        event.scope,
        event.agency,
        event.effective,
        event.announced,
    )


def names_under(event: Event, fields: Iterable[str]) -> tuple[str, ...]:
    return tuple([name for field in fields if (name := getattr(event, field, None))])


def corrected_in(arrivals: Iterable[Arrival]) -> set[str]:
    """The ids that some files replace or retract."""
    return {target for arrival in arrivals for target in arrival.first_lines("replaces", "target")}
