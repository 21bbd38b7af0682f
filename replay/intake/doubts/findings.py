"""A doubt about one record, and the wording of many as few warnings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from ....events.batch import Batch
from ....events.models import Event

_E = TypeVar("_E", bound=Event)
_MOST_SHOWN = 5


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
    """A settled batch, with its events sorted by type once for all that look at them."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._places: dict[type[Event], list[int]] = defaultdict(list)
        for place, event in enumerate(batch.events):
            self._places[type(event)].append(place)

    def of_type(self, kind: type[_E]) -> Iterator[tuple[int, _E]]:
        """The events of a type and its subtypes, each after its line."""
        return self._placed([model for model in self._places if issubclass(model, kind)])  # type: ignore[return-value]

    def stating(self, field: str) -> Iterator[tuple[int, Event]]:
        """The events that give a field, each after its line."""
        placed = self._placed([model for model in self._places if hasattr(model, field)])
        return ((line, event) for line, event in placed if getattr(event, field) is not None)

    def _placed(self, models: Sequence[type[Event]]) -> Iterator[tuple[int, Event]]:
        lines, events = self.batch.lines, self.batch.events
        return ((lines[place], events[place]) for model in models for place in self._places[model])


def corrected_in(arrivals: Iterable[Arrival]) -> set[str]:
    """The ids that some files replace or retract."""
    return {
        getattr(event, field)
        for each in arrivals
        for field in ("replaces", "target")
        for _, event in each.stating(field)
    }
