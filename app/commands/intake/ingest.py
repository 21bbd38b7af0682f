"""Brings files and records into the log."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from ....events.errors import BadRecord, BadRecordsError, FallenAngelError, NotFoundError, UsageError
from ...api.arguments import Progress, unwatched
from ...api.declaration import Command, FileArgument, Option
from ...api.open_log import OpenLog
from ...api.rows import Rows
from ...api.sources import Events, FileName, Input, Reading, inputs, notes_on, read_options
from ...logs import log
from .batches import replaced, replacement_notes
from .suggested_aliases import with_aliases

if TYPE_CHECKING:
    from ....events.batches.batch import Batch
    from ....replay.membership.replayer import Replayer
    from ....store.log import Appended


#: The stage of an ingest that begins once every file has been read.
STORING = "Storing"

COLUMNS = ("file", "format", "added", "duplicate", "waiting", "skipped")

Sources = Annotated[Events, FileArgument("Files of events in any format, or - for standard input.", "FILE", many=True)]
SkipBad = Annotated[bool, Option("Take the good records, and write the bad ones to FILE.rejects.jsonl, to mend.")]
OverrideCorrections = Annotated[bool, Option("Let the files' prices win over corrections made by hand.")]
Replace = Annotated[int | None, Option("Undo this batch in the same transaction.", "BATCH")]
RejectsIn = Annotated[
    FileName | None, Option("Where that file and suggested aliases go; else beside the source.", "FOLDER", local=True)
]


@dataclass(frozen=True, slots=True)
class Ingested:
    """What became of one file.

    The `waiting` events, whose bond is not yet known, are among the `added`. `skipped` counts the records that state no
    event, and the `bad` ones, which `skip_bad` left out and wrote to the file `rejects`. `aliases` are the
    `ticker_aliased` records that would join the file's tickers to another source's; `aliases_file` holds them too. A
    `duplicate` was in the log already, or is a price that a correction kept out.
    """

    file: str
    format: str
    added: int
    duplicate: int
    waiting: int
    skipped: int
    bad: int
    rejects: str | None
    aliases: tuple[dict[str, str], ...] = field(default=(), kw_only=True)
    aliases_file: str | None = field(default=None, kw_only=True)


@Command(
    "Add files of events to the log: all of them, or none.\n\n"
    "Options apply to every file. A security master or a corporate-action notice is compared with the log and "
    "with the files before it in the command. If another process adds to the log meanwhile, the comparison is "
    "made again before anything is stored.",
    example="ingest examples/harbor.csv",
    route="/files",
    operation="post_file",
    columns=COLUMNS,
    doing="Reading",
    kind="write",
    instead=Option("Show how the files are read and what they would change. Write nothing.", name="dry_run"),
)
def ingest(
    db: OpenLog,
    *sources: Sources,
    skip_bad: SkipBad = False,
    override_corrections: OverrideCorrections = False,
    replace: Replace = None,
    rejects_in: RejectsIn = None,
    name: Annotated[str | None, Option("What standard input is recorded as.", "NAME", local=True)] = None,
    actor: str | None = None,
    progress: Progress = unwatched,
    **reading: Unpack[Reading],
) -> Rows[Ingested]:
    """Adds paths, binary files or iterables of records to the log: all or none. The database is made if need be.

    `name` is what a source with no path is recorded as. A bad record raises `BadRecordsError`, unless `skip_bad`
    is set: then a file's bad records are written in the folder `rejects_in`, or else beside it, or, if it has no
    path, in the current folder. With `os.devnull` for a folder they are written nowhere. So too for aliases.
    A price wins over one from another file, but over a correction made by hand only with `override_corrections`.
    `replace` is the number of a batch that is undone first, in the same transaction.
    `actor` is who is recorded as the sender, if not the user that runs this program.
    """
    from ....replay.intake.batches import converted, rests_on_log
    from ....replay.intake.warnings.search import warnings_about

    options, given = read_options(reading, Reading), to_ingest(sources, name)
    read = [each.read(options, progress) for each in given]
    rejects = [_Rejects(each, rejects_in) for each in given]
    batches: list[Batch] = []
    undos: list[Batch] = []
    follows = 0

    def prepare(replayer: "Replayer | None", position: int) -> None:
        undos[:] = replaced(db, position, replace, read)
        batches[:] = converted([*undos, *read], replayer.view(position) if replayer else None, options)[len(undos) :]
        if not skip_bad and (faults := [fault for batch in batches for fault in batch.faults]):
            raise BadRecordsError(faults)
        for kept, batch in zip(rejects, batches, strict=True):  # First: if they cannot be kept, nothing is stored.
            kept.write(batch.faults)
            batch.overrides_corrections = override_corrections

    if replace is not None or any(map(rests_on_log, read)):
        with log_or_empty(db) as replayer:
            seen = replayer.store.head().seq
            prepare(replayer, seen)
    else:
        seen = None
        prepare(None, 0)

    def revised(position: int) -> list["Batch"]:
        """Another writer may have come first. Now that none can, what rested on the log is worked out again."""
        nonlocal follows
        if seen not in (None, position):
            prepare(db.replayer(), position)
        follows = position + sum(len(each.events) for each in undos)
        return [*undos, *batches]

    progress(STORING, 0, None)
    store = db.store(create=True)
    reports = store.append(revised, skip_conflicts=skip_bad, actor=actor)[len(undos) :]
    rows, warnings = [], [warning for each in undos for warning in each.warnings]
    for kept, batch, report in zip(rejects, batches, reports, strict=True):
        row, told = _account(kept, batch, report)
        log("ingested", file=row.file, added=row.added, duplicate=row.duplicate, skipped=row.skipped)
        rows.append(row)
        warnings += told
    before = db.replayer().view(follows)
    rows, told = with_aliases(rows, given, batches, before, rejects_in)
    warnings = [*told, *warnings, *warnings_about(read, batches, before, options)]
    if db.is_simulated():
        warnings.append(f"{db.location} holds the demo's simulated market. Keep real events in another log.")
    warnings = [*store.clock_warnings(), *warnings]
    notes = [*replacement_notes(undos, "is"), *notes_on_all(batches)]
    return Rows(Ingested, rows, position=store.head().seq, warnings=warnings, notes=notes)


@contextmanager
def log_or_empty(db: OpenLog) -> Iterator["Replayer"]:
    """The log's replayer. Where there is no log yet, that of an empty one, which is then thrown away."""
    from tempfile import TemporaryDirectory

    from ....replay.membership.replayer import Replayer
    from ....store.log import Store

    try:
        replayer = db.replayer()
    except NotFoundError:
        replayer = None
    if replayer:
        yield replayer
        return
    with TemporaryDirectory() as folder, Store(Path(folder, "empty.db"), create=True) as store:
        yield Replayer(store, cached=False)


def to_ingest(sources: Sequence[Events], name: str | None) -> list[Input]:
    if given := inputs(sources, name):
        return given
    raise UsageError("There is nothing to ingest: expected a file, or an iterable of records.")


def notes_on_all(batches: Sequence["Batch"]) -> list[str]:
    return [f"{batch.file}: {note}" if len(batches) > 1 else note for batch in batches for note in notes_on(batch)]


def bad_records(faults: Sequence[BadRecord]) -> tuple[int, list[str]]:
    """How many records have these faults, and the warnings that they are skipped."""
    warnings = [f"skipped {line}" for line in str(BadRecordsError(faults)).splitlines()]
    return len({(fault.line, id(fault.record)) for fault in faults}), warnings


class _Rejects:
    """Where one source's bad records go. Those given as records go nowhere: the caller still has them."""

    def __init__(self, source: Input, folder: FileName | None) -> None:
        self._source, self._folder = source, folder
        self._path: Path | None = None

    def write(self, faults: Sequence[BadRecord]) -> Path | None:
        from ....events.feeds.collection.rejects import write_rejects

        if not faults or isinstance(self._source.content, list) or self._folder == os.devnull:
            return None
        self._path = self._path or self._place()
        write_rejects(faults, self._path)
        return self._path

    def _place(self) -> Path:
        """A sender's name for a file is no path, and may be that of another file whose rejects are still wanted."""
        from ....events.feeds.collection.rejects import rejects_path

        if self._folder is None and isinstance(self._source.content, Path):
            return rejects_path(self._source.content)
        name = self._source.safe_name
        paths = (rejects_path(Path(self._folder or "", name if n == 1 else f"{name}-{n}")) for n in count(1))
        return next(path for path in paths if not path.exists())


def _account(kept: _Rejects, batch: "Batch", report: "Appended") -> tuple[Ingested, list[str]]:
    """The row and the warnings for a batch that is now in the log."""
    faults = sorted([*batch.faults, *report.faults], key=lambda fault: fault.line)
    warnings = [*batch.warnings, *report.warnings]
    try:
        rejects = kept.write(faults)
    except FallenAngelError as error:  # The good records are stored, so this is no longer a failure.
        rejects = None
        warnings.append(str(error))
    bad, skipped = bad_records(faults)
    warnings += skipped
    if rejects:
        warnings.append(f"The bad records are in {rejects}. Mend them there, and ingest that file.")
    row = Ingested(
        file=batch.file,
        format=batch.format,
        added=report.added,
        duplicate=report.duplicate,
        waiting=report.waiting,
        skipped=batch.skipped.total() + bad,
        bad=bad,
        rejects=str(rejects) if rejects else None,
    )
    return row, warnings
