"""Takes the whole log out as text, and brings it back."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ...events.errors import FallenAngelError
from ..logs import log
from .arguments import Progress, unwatched
from .base import Base
from .rows import Rows


@dataclass(frozen=True, slots=True)
class Archive:
    """An export that was written or restored. A block of prices is one of its `records`; `head` is the last's hash."""

    file: str
    records: int
    head: str


class Archiving(Base):
    def export(self, file: str | os.PathLike[str], *, progress: Progress = unwatched) -> Rows[Archive]:
        """Writes the whole log as JSON Lines, hashes and all. It replaces no file but an earlier export."""
        from ...store.archive.exporting import export

        store = self._store(as_found=True)  # Sound records can be saved from a file with a bad index or cache.
        head = store.head()
        export(store.database, head.seq, Path(file), partial(progress, "Exporting"))
        log("exported", file=os.fspath(file), position=head.seq)
        return self._answer(Archive, [Archive(os.fspath(file), head.seq, head.hash)], head.seq)

    def restore(self, file: str | os.PathLike[str], *, progress: Progress = unwatched) -> Rows[Archive]:
        """Checks an export's chain, and stores all of it or none. The log must be new or empty."""
        from ...store.archive.export_reader import ExportReader
        from ...store.archive.restoring import restore

        name = os.fspath(file)
        try:
            with Path(file).open("rb") as stream:
                if stream.seekable():  # Checked first, a damaged export leaves not even an empty database behind.
                    ExportReader(stream, name, partial(progress, "Checking")).check()
                    stream.seek(0)
                export = ExportReader(stream, name, partial(progress, "Restoring"))
                last = restore(self._store(create=True).database, self.location, export)
        except OSError as error:
            raise FallenAngelError(f"Cannot read {name}: {error.strerror or error}.") from error
        log("restored", file=name, position=last.seq)
        return self._answer(Archive, [Archive(name, last.seq, last.hash.hex())], last.seq)
