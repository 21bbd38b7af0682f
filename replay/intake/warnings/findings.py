"""A doubt about one record, and the wording of many as few warnings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import compress, product
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from ....events.batches.batch import Batch
from ....events.batches.spool import CHUNK_EVENTS, Spool
from ....events.models import Event

_E = TypeVar("_E", bound=Event)
_MOST_SHOWN = 5
_NAME_FIELDS = (
    "bond", "parent", "twin", "new_bond", "ticker", "new_ticker", "isin", "cusip", "agency", "index", "replaces",
    "target",
)  # fmt: skip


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


class SpooledArrival(Arrival):
    """Reads its events again for each question, and keeps only the first line of each name."""

    def __init__(self, batch: Batch, spool: Spool) -> None:
        self.batch, self._spool = batch, spool

    def of_type(self, kind: type[_E]) -> Iterator[tuple[int, _E]]:
        return ((line, event) for line, event in self.batch.of_type(kind) if type(event) is kind)

    def stating(self, field: str) -> Iterator[tuple[int, Event]]:
        kinds = tuple(kind for kind in self._spool.models() if hasattr(kind, field))
        for place, event in self._spool.of_types(kinds):
            if getattr(event, field):
                yield self.batch.lines[place], event

    def first_lines(self, *fields: str) -> dict[str, int]:
        firsts: dict[str, int] = {}
        for field in fields:
            firsts |= {name: min(line, firsts.get(name, line)) for name, line in self._firsts[field].items()}
        return firsts

    @cached_property
    def _firsts(self) -> dict[str, dict[str, int]]:
        firsts: dict[str, dict[str, int]] = {field: {} for field in _NAME_FIELDS}
        for start in range(0, len(self._spool), CHUNK_EVENTS):
            part = slice(start, start + CHUNK_EVENTS)
            some = Arrival(Batch(self.batch.file, self.batch.format, self._spool[part], self.batch.lines[part]))
            for field, lines in firsts.items():
                for name, line in some.first_lines(field).items():
                    lines.setdefault(name, line)
        return firsts


def arrival_of(batch: Batch) -> Arrival:
    return SpooledArrival(batch, batch.events) if isinstance(batch.events, Spool) else Arrival(batch)


def corrected_in(arrivals: Iterable[Arrival]) -> set[str]:
    """The ids that some files replace or retract."""
    return {target for arrival in arrivals for target in arrival.first_lines("replaces", "target")}
