"""What the service's gates have held, and its release or rejection."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from io import BytesIO
from typing import TYPE_CHECKING, Annotated, Literal

from ....events.errors import FallenAngelError, NotFoundError
from ...api.declaration import Argument, Command, Option
from ...api.open_log import OpenLog
from ...api.rows import Rows
from ...logs import log
from .batches import read_reason
from .ingest import Ingested, ingest
from .kept_options import unpacked

if TYPE_CHECKING:
    from ....store.writing.holds import Decision, Hold

_DECIDED = ("item", "kind", "name", "status", "actor", "reason")

Item = Annotated[int, Argument("Its number, from `fallenangel held`.", "ITEM")]
Reason = Annotated[str, Option("Why, for the record.", "TEXT")]


@dataclass(frozen=True, slots=True)
class HeldItem:
    """A file or a publication that a gate stopped, for a `cause`. The last three fields are those of the decision."""

    item: int
    held_at: datetime
    kind: Literal["file", "publication"]
    name: str
    sender: str
    sha256: str | None
    cause: str
    status: Literal["held", "released", "rejected"]
    decided_at: datetime | None
    actor: str | None
    reason: str | None


@Command(
    "List the files and publications that the service's gates hold.",
    example="held --decided",
    route="/held",
    columns=lambda _, given: _DECIDED if given["decided"] else ("item", "held_at", "kind", "name", "sender", "cause"),
    doing=None,
    kind="upkeep",
)
def held(
    db: OpenLog, *, decided: Annotated[bool, Option("Also list those that were released or rejected.")] = False
) -> Rows[HeldItem]:
    """The items that wait for a decision, oldest first."""
    rows = [row for row in map(row_of, all_holds(db)) if decided or row.status == "held"]
    return Rows(HeldItem, rows, position=db.position(None))


@Command(
    "Ingest a held file, or let a held publication go ahead.",
    example='release 1 --reason "The agency confirms it"',
    route="/held/release",
    columns=_DECIDED,
    doing="Releasing",
    kind="write",
)
def release(db: OpenLog, item: Item, *, reason: Reason, actor: str | None = None) -> Rows[HeldItem]:
    """Ingests a file as it was sent, in its sender's name. A publication is made by the next run of the jobs.

    `actor` is who is recorded as deciding, if not the user that runs this program.
    """
    return _decide(db, item, "released", reason, actor)


@Command(
    "Keep a held file out of the log, or a held publication from being made.",
    example='reject 1 --reason "Last year\'s ratings"',
    route="/held/reject",
    columns=_DECIDED,
    doing=None,
    kind="write",
)
def reject(db: OpenLog, item: Item, *, reason: Reason, actor: str | None = None) -> Rows[HeldItem]:
    """The gate refuses the same file from then on, and the jobs leave the same month unpublished.

    `actor` is who is recorded as deciding, if not the user that runs this program.
    """
    return _decide(db, item, "rejected", reason, actor)


def all_holds(db: OpenLog) -> list["Hold"]:
    from ....store.writing.holds import holds

    with db.store().database.reading() as connection:
        return holds(connection)


def row_of(hold: "Hold") -> HeldItem:
    stopped, decided = hold.stopped, hold.decided
    return HeldItem(
        item=hold.item,
        held_at=hold.held_at,
        kind=stopped.kind,
        name=stopped.name,
        sender=stopped.sender,
        sha256=stopped.sha256,
        cause=stopped.cause,
        status=decided.decision if decided else "held",
        decided_at=hold.decided_at,
        actor=decided.actor if decided else None,
        reason=decided.reason if decided else None,
    )


def decision_on(hold: "Hold") -> str:
    """What was decided, by whom, when and why."""
    assert hold.decided
    assert hold.decided_at
    when = f"{hold.decided_at:%Y-%m-%d %H:%M:%S} UTC"
    return f"{hold.decided.decision} by {hold.decided.actor} at {when} ({hold.decided.reason})"


def _decide(db: OpenLog, item: int, decision: "Decision", reason: str, actor: str | None) -> Rows[HeldItem]:
    """A file goes in before its release is recorded. After a crash between, it is still held, and adds nothing."""
    from ....store.format.openings import sender
    from ....store.writing.holds import decide

    reason, actor = read_reason(reason), sender(actor)
    notes, warnings = list[str](), list[str]()
    with _turn_to_decide(db):
        hold = _waiting(db, item)
        if hold.stopped.kind == "file" and decision == "released":
            ingested = _ingest(db, hold)
            notes += [f"{row.file}: added {row.added:,}, duplicate {row.duplicate:,}." for row in ingested]
            notes += ingested.notes
            warnings += ingested.warnings
        elif hold.stopped.kind == "file":
            warnings += _already_in(db, hold)
        elif decision == "released":
            notes.append("The service publishes it at the next run of its jobs.")
        hold = decide(db.store().database, hold.item, decision, actor, reason)
    log(decision, item=hold.item, actor=actor)
    return Rows(HeldItem, [row_of(hold)], position=db.position(None), warnings=warnings, notes=notes)


@contextmanager
def _turn_to_decide(db: OpenLog) -> Iterator[None]:
    """One decision at a time, in any process, so that no file is rejected while it is being released."""
    from ....store.backends.database import LOCK_TIMEOUT

    deadline = time.monotonic() + LOCK_TIMEOUT
    while time.monotonic() < deadline:
        with db.store().database.sole("decisions") as ours:
            if ours:
                yield
                return
        time.sleep(0.05)
    raise FallenAngelError("Another held file is still being released. Nothing was decided: try again.")


def _waiting(db: OpenLog, item: int) -> "Hold":
    hold = next((each for each in all_holds(db) if str(each.item) == str(item)), None)
    if hold is None:
        raise NotFoundError(f"There is no held item {item!r}. `fallenangel held` lists them.")
    if hold.decided:
        raise FallenAngelError(f"Item {item} was already {decision_on(hold)}.")
    return hold


def _ingest(db: OpenLog, hold: "Hold") -> Rows[Ingested]:
    from ....store.writing.holds import kept_file

    with db.store().database.reading() as connection:
        content, kept = kept_file(connection, hold.item)
    name, sender = hold.stopped.name, hold.stopped.sender
    with unpacked(kept) as options:
        return ingest(db, BytesIO(content), name=name, actor=sender, rejects_in=os.devnull, **options)


def _already_in(db: OpenLog, hold: "Hold") -> Iterator[str]:
    for batch in db.store().batches(db.position(None)):
        if batch.opening and batch.opening.sha256 == hold.stopped.sha256 and not batch.undone_by:
            yield f"The log has the same file as batch {batch.number}. To take it out, run `fallenangel undo`."
