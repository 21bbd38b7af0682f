"""The one way into the log for the service's feeds. A file that would move an index too far is held instead."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from hashlib import file_digest, sha256
from io import BufferedIOBase
from typing import IO, Any, cast

from ...events.errors import FallenAngelError, NotFoundError, UsageError, did_you_mean
from ...replay.intake.moves import Moves
from ...replay.rulebooks import FALLEN_ANGELS
from ...replay.scenarios.scenario import Scenario
from ...store.writing.holds import Hold, Stopped, hold
from ..api.arguments import IndexName, Progress, unwatched
from ..api.open_log import OpenLog, rulebook
from ..api.rows import Rows
from ..api.sources import FileName
from ..commands.intake.held import HeldItem, all_holds, decision_on, row_of
from ..commands.intake.ingest import STORING, Ingested
from ..commands.intake.kept_options import packed
from ..commands.intake.rehearsal import amended_by
from ..database import Database, log_of
from ..formats import harmless
from ..logs import log
from .schedule import NEW_YORK
from .settings import GateSettings


@dataclass(frozen=True, slots=True)
class Gate:
    """The limits, and the rulebook of each index that they guard. With no limit, every file passes."""

    limits: GateSettings
    indices: Mapping[str, IndexName]

    @classmethod
    def of(cls, limits: GateSettings, served: Mapping[str, IndexName]) -> "Gate":
        names = [name for name in FALLEN_ANGELS if name in served] if limits.indices is None else limits.indices
        for name in names:
            if name not in served:
                raise UsageError(f"gates.indices: there is no index {name!r}.{did_you_mean(name, served)}")
        return cls(limits, {name: served[name] for name in names})


NO_GATE = Gate(GateSettings(), {})


def admit(
    database: Database,
    gate: Gate,
    file: IO[bytes],
    *,
    name: str,
    actor: str,
    rejects_in: FileName | None = None,
    progress: Progress = unwatched,
    **options: Any,
) -> Rows[Ingested] | HeldItem:
    """Ingests a file, or holds it. Either way it is on disk on return. The arguments, and errors, are `ingest`'s.

    A file that is already held gives the same item. One that was rejected raises an error that says by whom and why.
    """
    db = log_of(database)
    if gate.limits.on_files and (held := _held(db, gate, file, name, actor, options, progress)):
        if held.decided:
            raise FallenAngelError(f"{name} is the same file as held item {held.item}, {decision_on(held)}.")
        log("file held", logging.WARNING, file=name, item=held.item, cause=held.stopped.cause)
        return row_of(held)
    file.seek(0)
    return database.ingest(file, name=name, actor=actor, rejects_in=rejects_in, progress=progress, **options)


def _held(
    db: OpenLog, gate: Gate, file: IO[bytes], name: str, actor: str, options: dict[str, Any], progress: Progress
) -> Hold | None:
    """A file is the same only if it is read in the same way: other units or another day make other events."""
    if not _has_events(db):
        return None
    file.seek(0)
    digest = file_digest(cast(BufferedIOBase, file), "sha256").hexdigest()
    key = sha256(digest.encode() + packed(options | {"skip_bad": None})).hexdigest()
    if same := next((each for each in all_holds(db) if each.stopped.key == key and each.bars), None):
        return same
    file.seek(0)
    if not (cause := " ".join(_breaches(db, gate, file, name, options))):
        return None
    progress(STORING, 0, None)
    file.seek(0)
    stopped = Stopped("file", key, harmless(name), actor, cause, digest)
    return hold(db.store().database, stopped, file.read(), packed(options))


def _has_events(db: OpenLog) -> bool:
    """The first file has no index to move."""
    try:
        return db.position(None) > 0
    except NotFoundError:
        return False


def _breaches(db: OpenLog, gate: Gate, file: IO[bytes], name: str, options: dict[str, Any]) -> Iterator[str]:
    """For each index, the first move past a limit. The level, which costs the most to work out, is tried last."""
    amended = amended_by(db, file, name=name, **options)
    if amended is None:
        return
    limits, today = gate.limits, datetime.now(NEW_YORK).date()
    for index, book in gate.indices.items():
        moves = Moves(Scenario(db.replayer().index(rulebook(book, "historical"), amended.position), amended), today)
        measures = (limits.members, moves.members), (limits.weight, moves.weight), (limits.level, moves.level)
        for limit, measure in measures:
            if limit is not None and (move := next((each for each in measure() if each.share > limit), None)):
                yield f"{index}: {move.text}, over the limit of {limit * 100:g}%."
                break
