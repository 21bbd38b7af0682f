"""Who sent what, and the undoing of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Literal

from ....events.errors import UsageError
from ....events.wording import first_few
from ...api.arguments import Progress, unwatched
from ...api.declaration import Argument, Command, Option
from ...api.open_log import OpenLog
from ...api.options import KnownAt
from ...api.rows import Rows
from ...logs import log

if TYPE_CHECKING:
    from ....events.batches.batch import Batch
    from ....store.reading.batches import StoredBatch
    from ....store.writing.undo.retractions import Undo

LONGEST_REASON = 1000


@dataclass(frozen=True, slots=True)
class LoggedBatch:
    """A file or message that added to the log, or an undo, which has the batch that it `undoes` and a `reason`.

    A batch that was stored in format 1 has no `actor`, `sha256`, `duplicate` or `skipped`.
    """

    batch: int
    recorded_at: datetime
    actor: str | None
    file: str
    sha256: str | None
    added: int
    duplicate: int | None
    skipped: int | None
    status: Literal["active", "undone"]
    undone_by: int | None
    undoes: int | None
    reason: str | None
    first_seq: int
    last_seq: int


@dataclass(frozen=True, slots=True)
class Undone:
    """A batch whose events and prices are `cancelled`. `revived` counts the records that it had cancelled itself.

    A dry run has no `undone_by`. It alone fills the last two fields, as `ingest --dry-run` does.
    """

    batch: int
    file: str
    cancelled: int
    revived: int
    undone_by: int | None
    changed_members: dict[str, tuple[str, ...]]
    first_changed: dict[str, str | None]


@Command(
    "List each file or message that was ingested, and each undo.",
    example="batches",
    route="/batches",
    columns=("batch", "recorded_at", "actor", "file", "added", "status", "undoes", "reason"),
    doing=None,
)
def batches(db: OpenLog, *, known_at: KnownAt = None) -> Rows[LoggedBatch]:
    """The batches, oldest first. An ingest that added nothing left none."""
    position = db.position(known_at)
    return db.answer(LoggedBatch, [_row(batch) for batch in db.store().batches(position)], position)


@Command(
    "Cancel all that one batch added, by appending to the log.",
    example='undo 1 --reason "The wrong file" --dry-run',
    route="/undo",
    columns=("batch", "file", "cancelled", "revived", "undone_by"),
    doing="Undoing",
    kind="write",
)
def undo(
    db: OpenLog,
    batch: Annotated[int, Argument("Its number, from `fallenangel batches`.", "BATCH")],
    *,
    reason: Annotated[str, Option("Why, for the record.", "TEXT")],
    dry_run: Annotated[bool, Option("Show what would change. Write nothing.")] = False,
    actor: str | None = None,
    progress: Progress = unwatched,
) -> Rows[Undone]:
    """Cancels a batch, and brings back what it had replaced or retracted. The undo is a batch, and can be undone.

    `actor` is who is recorded as undoing it, if not the user that runs this program.
    """
    store, reason = db.store(), read_reason(reason)
    if dry_run:
        return _rehearse(db, undo_at(db, store.head().seq, batch, reason), progress)
    plans: list[Undo] = []

    def retractions(position: int) -> list["Batch"]:
        plans.append(undo_at(db, position, batch, reason))
        return [plans[-1].retractions]

    store.append(retractions, actor=actor)
    plan, position = plans[-1], store.head().seq
    undoer = store.batches(position).numbered(plan.batch.number).undone_by
    log("undone", batch=plan.batch.number, cancelled=plan.batch.added)
    row = Undone(plan.batch.number, plan.batch.file, plan.batch.added, plan.revived, undoer, {}, {})
    return db.answer(Undone, [row], position, warnings=[*store.clock_warnings(), *plan.retractions.warnings])


def undo_at(db: OpenLog, position: int, batch: int, reason: str) -> "Undo":
    """What would undo a batch at a position."""
    if isinstance(batch, bool) or not (str(batch).isascii() and str(batch).isdigit()):
        raise UsageError(f"{batch!r} is not a batch: expected its number, from `fallenangel batches`.")
    return db.store().undo_of(position, int(batch), reason)


def replaced(db: OpenLog, position: int, batch: int | None, files: Sequence["Batch"]) -> list["Batch"]:
    """What must go before some files for them to replace a batch: its undo, or nothing if no batch is given."""
    if batch is None:
        return []
    reason = f"Replaced by {first_few([each.file.encode(errors='backslashreplace').decode() for each in files])}"
    return [undo_at(db, position, batch, reason[:LONGEST_REASON]).retractions]


def replacement_notes(undos: Sequence["Batch"], verb: str) -> list[str]:
    return [f"Batch {each.undoes} {verb} undone." for each in undos]


def read_reason(reason: str) -> str:
    text = " ".join(reason.split()) if isinstance(reason, str) else ""
    if not (0 < len(text) <= LONGEST_REASON and text.isprintable()):
        raise UsageError(f"The record needs a reason: expected text of 1 to {LONGEST_REASON:,} characters.")
    return text


def _rehearse(db: OpenLog, plan: "Undo", progress: Progress) -> Rows[Undone]:
    from ....replay.scenarios.views import AmendedView
    from .dry_run import NOTHING_WRITTEN, effects_of

    replayer = db.replayer()
    view = replayer.view(replayer.store.head().seq)
    effects = effects_of(replayer, AmendedView.after(view, [plan.retractions]), progress)
    row = Undone(plan.batch.number, plan.batch.file, plan.batch.added, plan.revived, None, *effects)
    return db.answer(Undone, [row], view.position, warnings=plan.retractions.warnings, notes=[NOTHING_WRITTEN])


def _row(batch: "StoredBatch") -> LoggedBatch:
    opening, retraction = batch.opening, batch.retraction
    return LoggedBatch(
        batch=batch.number,
        recorded_at=batch.recorded_at,
        actor=opening.actor if opening else None,
        file=batch.file,
        sha256=opening.sha256 if opening else None,
        added=batch.added,
        duplicate=opening.records - batch.added if opening else None,
        skipped=opening.skipped if opening else None,
        status="undone" if batch.undone_by else "active",
        undone_by=batch.undone_by,
        undoes=retraction.undoes if retraction else None,
        reason=retraction.note if retraction else None,
        first_seq=batch.runs[0][0],
        last_seq=batch.runs[-1][-1],
    )
