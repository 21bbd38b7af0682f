"""Replays published levels."""

from collections.abc import Iterator

from ....events.errors import FallenAngelError
from ....events.models import LevelsPublished
from ....store.auditing.records import Fault
from ...membership.replayer import Replayer
from ...view import id_of
from .publications import PublishedLevels, replayed, series_of, stated
from .stand_ins import Run, runs


def level_faults(replayer: Replayer, published: PublishedLevels, position: int) -> Iterator[Fault]:
    """What a replay finds wrong with the levels that are published up to a position."""
    seqs = replayer.view(position).seqs(published.records)
    possible = []
    for record in published.records:
        seq = seqs[id_of(record)]
        if not 0 < record.position < seq:
            yield Fault(seq, f"Record {seq} publishes levels of position {record.position}, which is not before it.")
        elif not record.levels:
            yield Fault(seq, f"Record {seq} is a publication of levels, and holds none.")
        else:
            possible.append(record)
    for run in runs(replayer.store, possible):
        for doubted, _ in _mismatches(replayer, published, run):
            for record, cause in _mismatches(replayer, published, Run(doubted.position, [doubted])):
                seq = seqs[id_of(record)]
                yield Fault(seq, f"Record {seq}: Publication {record.id} ({record.index} {series_of(record)}) {cause}")


def _mismatches(replayer: Replayer, published: PublishedLevels, run: Run) -> Iterator[tuple[LevelsPublished, str]]:
    try:
        replay = replayer.index(published.rulebook(run.records[0]), run.position)
        found = replayed(replay, series_of(run.records[0]), *run.days)
    except FallenAngelError as error:
        yield from ((record, f"cannot be replayed: {error}") for record in run.records)
        return
    for record in reversed(run.records):
        if wrong := [(day, figures) for day, figures in stated(record).items() if figures != found.get(day)]:
            day, figures = wrong[0]
            cause = (
                f"has the levels and return {', '.join(figures)} on {day}, but a replay at position {run.position} "
                f"gives {', '.join(found.get(day, ['none']))}. It was published by version {record.engine_version}."
            )
            yield record, cause
