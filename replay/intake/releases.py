"""A file of a price index restates its whole history. Whichever file comes first, the older one's figure is the first
release, and a different figure in a newer one is a revision, public from that file's own release."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date, timedelta

from ...events.batches.batch import Batch
from ...events.models import Event, InflationPublished
from ..view import LogView

#: An event's `source` is this and the day of its file's release.
_SOURCE = "release of "


def convert(batch: Batch, view: LogView | None) -> Batch:
    """The batch less the figures that the log has, and with each revision dated."""
    if (released := batch.released) is None:
        return batch
    held = defaultdict(list)
    for event in view.events_of_type(InflationPublished) if view else ():
        held[event.series, event.month].append(event)
    events: list[Event] = []
    lines, revised, skipped = [], 0, Counter(batch.skipped)
    for line, figure in batch.of_type(InflationPublished):
        others = held[figure.series, figure.month]
        new = _beside(replace(figure, source=f"{_SOURCE}{released}"), released, others)
        events += new
        lines += [line] * len(new)
        revised += bool(others) and all(other.level != figure.level for other in others)
        skipped["already in the log"] += not new
    warnings = [*batch.warnings]
    if revised:
        warnings.append(
            f"{batch.file} and the log differ on {revised:,} of its months. Linkers keep the first release."
        )
    return replace(batch, events=events, lines=lines, skipped=+skipped, warnings=warnings, released=None)


def _beside(figure: InflationPublished, released: date, held: list[InflationPublished]) -> list[InflationPublished]:
    """What a figure adds to those that the log holds for its month."""
    if not held:
        return [figure]
    first = min(held, key=lambda event: event.public)
    theirs = _released(first)
    if theirs and released < theirs and (figure.level, figure.effective) != (first.level, first.effective):
        revision = [] if figure.level == first.level else [_revision(first, theirs, figure)]
        return [replace(figure, replaces=first.id), *revision]
    return [] if any(event.level == figure.level for event in held) else [_revision(figure, released, first)]


def _revision(figure: InflationPublished, released: date, first: InflationPublished) -> InflationPublished:
    return replace(figure, id=None, replaces=None, effective=max(released, first.public + timedelta(1)))


def _released(event: Event) -> date | None:
    try:
        return date.fromisoformat(event.source.removeprefix(_SOURCE)) if event.source else None
    except ValueError:
        return None
