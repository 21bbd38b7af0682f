"""An ingest that writes nothing."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

from ....engine.calendar.months import month_text
from ...api.arguments import Progress, unwatched
from ...api.declaration import Command
from ...api.open_log import OpenLog, rulebook
from ...api.rows import Rows
from ...api.sources import Reading, read_options
from ..scenarios.what_if import amendment_warnings
from .batches import replacement_notes
from .ingest import (
    Ingested,
    OverrideCorrections,
    Replace,
    SkipBad,
    Sources,
    bad_records,
    log_or_empty,
    notes_on_all,
    to_ingest,
)
from .rehearsal import rehearsal
from .suggested_aliases import with_aliases

if TYPE_CHECKING:
    from ....replay.membership.replayer import Replayer
    from ....replay.scenarios.views import AmendedView

NOTHING_WRITTEN = "This was a dry run: nothing was written."


@dataclass(frozen=True, slots=True)
class Rehearsed(Ingested):
    """What would become of one file, and how it was understood: its `columns`, its events by type, and a few of them.

    Two fields are by index, for all the files together: `changed_members` has the profiles whose members would differ,
    and `first_changed` the first that would differ in any way, weights included.
    """

    columns: tuple[str, ...]
    types: dict[str, int]
    sample: tuple[dict[str, object], ...]
    changed_members: dict[str, tuple[str, ...]]
    first_changed: dict[str, str | None]


@Command(
    "What /api/files would do with a file. Nothing is written.",
    route="/dry-run",
    kind="upkeep",
)
def dry_run(
    db: OpenLog,
    *sources: Sources,
    name: str | None = None,
    skip_bad: SkipBad = False,
    override_corrections: OverrideCorrections = False,
    replace: Replace = None,
    progress: Progress = unwatched,
    **reading: Unpack[Reading],
) -> Rows[Rehearsed]:
    """What `ingest` would do with the same arguments. Nothing is written, and no database is made."""
    from ....replay.intake.dry_run import sample_of, types_in
    from ....replay.intake.warnings.search import warnings_about
    from ....replay.scenarios.views import AmendedView

    options = read_options(reading, Reading)
    given = to_ingest(sources, name)
    read = [each.read(options, progress) for each in given]
    with log_or_empty(db) as replayer:
        view = replayer.view(replayer.store.head().seq)
        found = rehearsal(
            db, view, read, options, skip_bad=skip_bad, override_corrections=override_corrections, replace=replace
        )
        amended, undos, batches, by_file = found
        effects = effects_of(replayer, amended if found.changes_log else None, progress)
        before = AmendedView.after(view, undos) if undos else view
        warnings = [*amendment_warnings(amended), *warnings_about(read, batches, before, options)]
        rows = []
        for batch, counted in zip(batches, by_file, strict=True):
            bad, skipped = bad_records(sorted(batch.faults, key=lambda fault: fault.line))
            warnings += skipped
            reading_of = (tuple(batch.columns), types_in(batch), sample_of(batch))
            left_out = (batch.skipped.total() + bad, bad, None)
            rows.append(Rehearsed(batch.file, batch.format, *counted, *left_out, *reading_of, *effects))
        rows, told = with_aliases(rows, given, batches, before, os.devnull)
        warnings = [*told, *warnings]
    notes = [*replacement_notes(undos, "would be"), *notes_on_all(batches), NOTHING_WRITTEN]
    return Rows(Rehearsed, rows, position=view.position, warnings=warnings, notes=notes)


def effects_of(
    replayer: "Replayer", amended: "AmendedView | None", progress: Progress
) -> tuple[dict[str, tuple[str, ...]], dict[str, str | None]]:
    """The last two fields of `Rehearsed`."""
    from ....replay.rulebooks import FALLEN_ANGELS
    from ....replay.scenarios.scenario import Scenario
    from ....replay.scenarios.what_if import first_effect

    members: dict[str, tuple[str, ...]] = dict.fromkeys(FALLEN_ANGELS, ())
    firsts: dict[str, str | None] = dict.fromkeys(FALLEN_ANGELS)
    if amended is None:
        return members, firsts
    for done, index in enumerate(FALLEN_ANGELS):
        progress("Replaying", done, len(FALLEN_ANGELS))
        scenario = Scenario(replayer.index(rulebook(index, "historical"), amended.position), amended)
        members[index] = tuple(map(month_text, scenario.changed_months()))
        first = first_effect(scenario, 0)
        firsts[index] = None if first is None else month_text(first)
    return members, firsts
