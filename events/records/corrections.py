"""Which events no longer stand, given the replacements and retractions in the log."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..models import Event, Retracted


class Correction(NamedTuple):
    """The event `id` replaces, or retracts, the event `target`. A retraction that is part of an undo `undoes` it."""

    id: str
    target: str
    retracts: bool
    undoes: bool = False


def corrections_in(events: Iterable[Event]) -> Iterator[Correction]:
    """Those that some events make. Each event must have its id."""
    for event in events:
        assert event.id
        if event.replaces:
            yield Correction(event.id, event.replaces, retracts=False)
        if isinstance(event, Retracted):
            yield Correction(event.id, event.target, retracts=True, undoes=bool(event.undoes))


def undone_ids(corrections: Iterable[Correction]) -> set[str]:
    """The ids of the records whose batch is undone. Only another undo counts against an undo."""
    return _cancelled(each for each in corrections if each.undoes)


def cancelled_ids(corrections: Iterable[Correction]) -> set[str]:
    """The ids of the events that were superseded or never happened, whatever order the corrections came in.

    A replacement supersedes even if it is retracted itself. A retraction counts only while it stands, so
    retracting it brings its target back. Retractions that name each other in a ring all count.
    An undone record is as if it had never been sent, and corrects nothing.
    """
    given = list(corrections)
    undone = undone_ids(given)
    return undone | _cancelled(each for each in given if not each.undoes and each.id not in undone)


def _cancelled(corrections: Iterable[Correction]) -> set[str]:
    cancelled: set[str] = set()
    targets: dict[str, str] = {}
    challengers: dict[str, set[str]] = defaultdict(set)
    for correction in corrections:
        if correction.retracts:
            targets[correction.id] = correction.target
            challengers[correction.target].add(correction.id)
        else:
            cancelled.add(correction.target)

    settled = [retraction for retraction in targets if retraction in cancelled or not challengers[retraction]]
    while settled:
        retraction = settled.pop()
        target = targets.pop(retraction, None)
        if target is None:
            continue
        challengers[target].discard(retraction)
        if retraction not in cancelled:
            cancelled.add(target)
        if target in cancelled or not challengers[target]:
            settled.append(target)
    return cancelled | set(targets.values())
