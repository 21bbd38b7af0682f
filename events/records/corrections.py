"""Which events no longer stand, given the replacements and retractions in the log."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple


class Correction(NamedTuple):
    """The event `id` replaces, or retracts, the event `target`."""

    id: str
    target: str
    retracts: bool


def cancelled_ids(corrections: Iterable[Correction]) -> set[str]:
    """The ids of the events that were superseded or never happened, whatever order the corrections came in.

    A replacement supersedes for good, even if it is retracted itself. A retraction counts only while it stands, so
    retracting it brings its target back. Retractions that name each other in a ring all count.
    """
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
