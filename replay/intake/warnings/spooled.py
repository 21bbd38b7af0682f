"""What the warnings ask of a file that is too large for memory, gathered in one reading of it."""

from array import array
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import compress
from typing import Any, TypeVar, cast

from ....events.batches.batch import Batch
from ....events.batches.spool import CHUNK_EVENTS, Spool, repeated
from ....events.models import Event, RatingChanged
from .findings import JOINING, SUBJECTS, Arrival, rating_question

_E = TypeVar("_E", bound=Event)
_NAME_FIELDS = (*SUBJECTS, *JOINING, "agency", "index", "replaces", "target")
_NUMBER_FIELDS = ("coupon", "coupon_schedule", "price", "call_schedule", "amount")


class SpooledArrival(Arrival):
    """Keeps names, numbers and a few bytes for each event. Only the events that are asked for are decoded again."""

    def __init__(self, batch: Batch, spool: Spool) -> None:
        self.batch, self._spool = batch, spool
        self._firsts: dict[str, dict[str, int]] = {field: {} for field in _NAME_FIELDS}
        self._values: dict[str, list[tuple[Any, ...]]] = {field: [] for field in _NUMBER_FIELDS}
        self._issues: list[tuple[str, str]] = []
        self._joined: set[tuple[str, ...]] = set()
        self._first_ratings: dict[str | None, tuple[date, int]] = {}
        self._places: dict[type[Event], array[int]] = {kind: array("I") for kind in spool.models()}
        #: A hash for each rating, and a number for each event's bond and ticker.
        self._questions, self._subjects = array("q"), array("I")
        self._subject_numbers: dict[tuple[str | None, str | None], int] = {}
        for start in range(0, len(spool), CHUNK_EVENTS):
            part = slice(start, start + CHUNK_EVENTS)
            events = spool[part]
            self._index(events, start)
            self._gather(Arrival(Batch(batch.file, batch.format, events, batch.lines[part])))

    def of_type(self, kind: type[_E]) -> Iterator[tuple[int, _E]]:
        return cast(Iterator[tuple[int, _E]], self._at(self._places.get(kind, ())))

    def stating(self, field: str) -> Iterator[tuple[int, Event]]:
        kinds = (kind for kind in self._places if hasattr(kind, field))
        return ((line, event) for kind in kinds for line, event in self.of_type(kind) if getattr(event, field))

    def first_lines(self, *fields: str) -> dict[str, int]:
        firsts: dict[str, int] = {}
        for field in fields:
            firsts |= {name: min(line, firsts.get(name, line)) for name, line in self._firsts[field].items()}
        return firsts

    def issues(self) -> Iterable[tuple[str, str]]:
        return self._issues

    def values(self, field: str) -> Iterable[tuple[Any, ...]]:
        return self._values[field]

    def joined_names(self) -> Iterable[tuple[str, ...]]:
        return self._joined

    def first_ratings(self) -> dict[str | None, tuple[date, int]]:
        return self._first_ratings

    def same_day_ratings(self) -> Iterator[tuple[int, RatingChanged]]:
        shared = repeated(self._questions)
        places = compress(self._places.get(RatingChanged, ()), map(shared.__contains__, self._questions))
        return cast(Iterator[tuple[int, RatingChanged]], self._at(places))

    def about(self, names: set[str]) -> Iterable[Event]:
        wanted = [not any(subject) or not names.isdisjoint(subject) for subject in self._subject_numbers]
        places = compress(range(len(self._spool)), map(wanted.__getitem__, self._subjects))
        return (event for _, event in self._at(places))

    def _at(self, places: Iterable[int]) -> Iterator[tuple[int, Event]]:
        return ((self.batch.lines[place], event) for place, event in self._spool.at(places))

    def _index(self, events: list[Event], start: int) -> None:
        numbers = self._subject_numbers
        for place, event in enumerate(events, start):
            self._places[type(event)].append(place)
            subject = getattr(event, "bond", None), getattr(event, "ticker", None)
            self._subjects.append(numbers.setdefault(subject, len(numbers)))

    def _gather(self, some: Arrival) -> None:
        for field, lines in self._firsts.items():
            for name, line in some.first_lines(field).items():
                lines.setdefault(name, line)
        for field, values in self._values.items():
            values += some.values(field)
        self._issues += some.issues()
        self._joined.update(some.joined_names())
        for subject, dated in some.first_ratings().items():
            self._first_ratings[subject] = min(dated, self._first_ratings.get(subject, dated))
        self._questions.extend(hash(rating_question(rating)) for _, rating in some.of_type(RatingChanged))


def arrival_of(batch: Batch) -> Arrival:
    return SpooledArrival(batch, batch.events) if isinstance(batch.events, Spool) else Arrival(batch)
