"""Writes the evidence for some months as one zip, for an auditor who has no fallenangel."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from ....events.errors import FallenAngelError
from ...api.arguments import Progress, read_months, unwatched
from ...api.declaration import Argument, Command, Option
from ...api.open_log import OpenLog, beyond_log, variant_notes
from ...api.options import FromMonth, Index, KnownAt, ToMonth
from ...api.rows import Rows
from ...logs import log


@dataclass(frozen=True, slots=True)
class AuditPack:
    """A pack that was written. Its `fingerprint` stands for every file in it, and `head` for the log at `position`."""

    file: str
    index: str
    publications: int
    position: int
    head: str
    fingerprint: str


@Command(
    "Write a zip of evidence for an auditor, which is checked without fallenangel.",
    example="audit-pack iboxx-usd june.zip --from 2020-06 --to 2020-06",
    columns=("file", "publications", "position", "fingerprint"),
    doing="Gathering evidence",
    kind="upkeep",
)
def audit_pack(
    db: OpenLog,
    index: Index,
    file: Annotated[str | os.PathLike[str], Argument("The zip to write.", "FILE")],
    first: FromMonth,
    last: ToMonth,
    *,
    with_export: Annotated[bool, Option("Add the whole log, vendors' data and all.")] = False,
    known_at: KnownAt = None,
    progress: Progress = unwatched,
) -> Rows[AuditPack]:
    """Writes what was published for months `first` to `last`, how it has been restated, and the events behind it.

    The same log gives the same bytes. It replaces no file but an earlier pack.
    """
    from ....store.archive.exporting import export_lines
    from ...pack.contents import contents, facts
    from ...pack.evidence import Evidence
    from ...pack.zipping import refuse_bad_place, write_pack

    start, end = read_months(first, last)
    refuse_bad_place(Path(file))
    replay, position = db.replay_of_bonds(index, known_at, "historical")
    if position == 0:
        raise FallenAngelError("The log holds no event at this position, so there is nothing to audit.")
    evidence = Evidence(db.replayer(), replay, start, end, progress)
    warnings, beyond = list(evidence.remarks), beyond_log(replay, start, end)
    evidence.remarks[:0] = [*db.log_notes(position), *variant_notes(replay.rulebook), *beyond]
    export = export_lines(db.store().database, position, partial(progress, "Exporting")) if with_export else None
    fingerprint = write_pack(Path(file), contents(evidence, export), facts(evidence))
    name, index_name = os.fspath(file), replay.rulebook.index
    log("audit pack written", file=name, index=index_name, position=position, fingerprint=fingerprint)
    pack = AuditPack(name, index_name, len(evidence.publications), position, evidence.head.hash, fingerprint)
    notes = [*evidence.findings(), *beyond, "Give the auditor the fingerprint by another route than the pack."]
    return db.answer(AuditPack, [pack], position, warnings=warnings, notes=notes, under=replay.rulebook)
