"""Takes the whole log out as text, and brings it back."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from ....events.errors import FallenAngelError
from ...api.arguments import Progress, unwatched
from ...api.declaration import Argument, Command
from ...api.open_log import OpenLog
from ...api.rows import Rows
from ...logs import log


@dataclass(frozen=True, slots=True)
class Archive:
    """An export that was written or restored. A block of prices is one of its `records`; `head` is the last's hash."""

    file: str
    records: int
    head: str


@Command(
    "Write the whole log to a text file, with its times and hashes.",
    example="export archive.jsonl",
    doing="Exporting",
    kind="upkeep",
)
def export(
    db: OpenLog,
    file: Annotated[str | os.PathLike[str], Argument("The file to write, as JSON Lines.", "FILE")],
    *,
    progress: Progress = unwatched,
) -> Rows[Archive]:
    """Writes the whole log as JSON Lines, hashes and all. It replaces no file but an earlier export."""
    from ....store.archive.exporting import export

    store = db.store(as_found=True)  # Sound records can be saved from a file with a bad index or cache.
    head = store.head()
    export(store.database, head.seq, Path(file), partial(progress, "Exporting"))
    log("exported", file=os.fspath(file), position=head.seq)
    return db.answer(Archive, [Archive(os.fspath(file), head.seq, head.hash)], head.seq)


@Command(
    "Check an export, and bring it into a new or empty log.",
    example="restore archive.jsonl --db restored.db",
    doing="Restoring",
    kind="write",
)
def restore(
    db: OpenLog,
    file: Annotated[str | os.PathLike[str], Argument("A file that `fallenangel export` wrote.", "FILE")],
    *,
    progress: Progress = unwatched,
) -> Rows[Archive]:
    """Checks an export's chain, and stores all of it or none. The log must be new or empty."""
    from ....store.archive.export_reader import ExportReader
    from ....store.archive.restoring import restore

    name = os.fspath(file)
    try:
        with Path(file).open("rb") as stream:
            if stream.seekable():  # Checked first, a damaged export leaves not even an empty database behind.
                ExportReader(stream, name, partial(progress, "Checking")).check()
                stream.seek(0)
            export = ExportReader(stream, name, partial(progress, "Restoring"))
            last = restore(db.store(create=True).database, db.location, export)
    except OSError as error:
        raise FallenAngelError(f"Cannot read {name}: {error.strerror or error}.") from error
    log("restored", file=name, position=last.seq)
    return db.answer(Archive, [Archive(name, last.seq, last.hash.hex())], last.seq)
