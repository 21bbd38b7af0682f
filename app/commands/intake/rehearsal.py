"""The log as an ingest would leave it, for the dry run and the service's gate."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Unpack

from ....events.errors import BadRecordsError
from ...api.arguments import unwatched
from ...api.open_log import OpenLog
from ...api.sources import Events, Reading, read_options
from .batches import replaced
from .ingest import to_ingest

if TYPE_CHECKING:
    from ....events.batches.batch import Batch
    from ....events.feeds.options import ReadOptions
    from ....replay.intake.dry_run import Counts
    from ....replay.scenarios.views import AmendedView
    from ....replay.view import LogView


class Rehearsal(NamedTuple):
    """There is one of `batches` and of `counts` for each file. The `undos` go before them."""

    amended: "AmendedView"
    undos: list["Batch"]
    batches: list["Batch"]
    counts: list["Counts"]

    @property
    def changes_log(self) -> bool:
        return bool(self.undos) or any(each.added for each in self.counts)


def rehearsal(
    db: OpenLog,
    view: "LogView",
    read: Sequence["Batch"],
    options: "ReadOptions",
    *,
    skip_bad: bool,
    override_corrections: bool,
    replace: int | None,
) -> Rehearsal:
    """Raises whatever the ingest would."""
    from ....replay.intake.batches import converted, less_conflicts
    from ....replay.intake.dry_run import counts
    from ....replay.scenarios.views import AmendedView

    undos = replaced(db, view.position, replace, read)
    batches = less_conflicts(converted([*undos, *read], view, options), view)[len(undos) :]
    if not skip_bad and (faults := [fault for batch in batches for fault in batch.faults]):
        raise BadRecordsError(faults)
    sound = [dataclasses.replace(batch, faults=[], overrides_corrections=override_corrections) for batch in batches]
    amended = AmendedView.after(view, [*undos, *sound])
    return Rehearsal(amended, undos, batches, list(counts(amended, [*undos, *sound]))[len(undos) :])


def amended_by(
    db: OpenLog,
    source: Events,
    *,
    name: str,
    skip_bad: bool = False,
    override_corrections: bool = False,
    replace: int | None = None,
    **reading: Unpack[Reading],
) -> "AmendedView | None":
    """The log after an ingest with these arguments. None if that would add nothing."""
    options = read_options(reading, Reading)
    read = [each.read(options, unwatched) for each in to_ingest([source], name)]
    view = db.replayer().view(db.position(None))
    found = rehearsal(
        db, view, read, options, skip_bad=skip_bad, override_corrections=override_corrections, replace=replace
    )
    return found.amended if found.changes_log else None
