"""Some files say what is so rather than what changed. They become events only against the log and the files before."""

from collections.abc import Sequence
from dataclasses import replace

from ...events.batches.batch import Batch
from ...events.errors import BadRecordsError
from ...events.feeds.messages.corporate_actions import with_pages_joined
from ...events.feeds.options import ReadOptions
from ...events.models import Issued
from ...events.records.aliases import bonds_in
from ...store.writing.undo.renewed_ids import stated_id
from ..scenarios.views import AmendedView
from ..view import LogView
from . import call_schedules, notices, price_headings, releases, reread_histories, snapshots
from .treasuries import statements


def rests_on_log(batch: Batch) -> bool:
    """Whether what a batch comes to depends on what the log holds."""
    if batch.released or reread_histories.may_be_reread(batch) or statements.is_about_treasuries(batch):
        return True
    return bool(batch.snapshot or batch.notices or batch.pages or batch.call_schedules or batch.assumed_bonds)


def converted(batches: Sequence[Batch], view: LogView | None, options: ReadOptions) -> list[Batch]:
    """The batches as they would be stored one after another. A view is needed if any of them `rests_on_log`.

    The first may be the undo of a batch that the rest replace. They then meet the log without that one.
    """
    stored = view
    if view and batches and batches[0].undoes and any(map(rests_on_log, batches)):
        view = AmendedView.after(view, batches[:1])
    batches = [reread_histories.convert(batch, view) for batch in with_pages_joined(batches)]
    done: list[Batch] = []
    for batch in batches:
        if batch.call_schedules:
            done.append(batch)
            continue
        seen = view
        if stored and done and (batch.snapshot is not None or batch.released or statements.is_about_treasuries(batch)):
            sound = [replace(earlier, faults=[]) for earlier in less_conflicts(done, stored)]
            seen = AmendedView.after(stored, sound)
        others = [*done, *batches[len(done) + 1 :]]
        compared = snapshots.convert(statements.convert(releases.convert(batch, seen), seen), seen, options)
        done.append(notices.convert(compared, view, options, others))
    return _against_all_bonds(done, view)


def _against_all_bonds(batches: list[Batch], view: LogView | None) -> list[Batch]:
    """Converts what needs only to know the bonds: the log's, and those of any of the files, in whatever order."""
    if not any(batch.call_schedules or batch.assumed_bonds for batch in batches):
        return batches
    events = [event for batch in batches if not batch.assumed_bonds for event in batch.events]
    issues = [*(view.events_of_type(Issued) if view else ()), *(e for e in events if isinstance(e, Issued))]
    known = bonds_in([*issues, *events])
    return [call_schedules.convert(price_headings.convert(batch, known), issues) for batch in batches]


def less_conflicts(batches: Sequence[Batch], view: LogView) -> list[Batch]:
    """The batches, with each event whose id is taken by other content moved to their faults."""
    if not any(event.id for batch in batches for event in batch.events):
        return list(batches)
    done: list[Batch] = []
    for batch in batches:
        try:
            AmendedView.after(view, [replace(each, faults=[]) for each in (*done, batch)])
            done.append(batch)
        except BadRecordsError as error:
            taken = {(fault.line, fault.value) for fault in error.faults}
            taken |= {(line, stated_id(str(taken_id))) for line, taken_id in taken}
            kept = [pair for pair in zip(batch.events, batch.lines, strict=True) if (pair[1], pair[0].id) not in taken]
            events, lines = [event for event, _ in kept], [line for _, line in kept]
            done.append(replace(batch, events=events, lines=lines, faults=[*batch.faults, *error.faults]))
    return done
