"""The log, packed for workers that cannot see the database."""

import gzip
import io
import shutil
import weakref
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile, mkdtemp
from threading import Lock

from ...store.archive.export_reader import ExportReader
from ...store.archive.exporting import export
from ...store.archive.restoring import restore
from ...store.log import Store

_NAME = "the sweep's copy of the log"


def packed(store: Store, position: int) -> bytes:
    """A compressed export of the log up to a position."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "log.jsonl")
        export(store.database, position, path, _unwatched)
        packing = io.BytesIO()
        with path.open("rb") as lines, gzip.open(packing, "wb", compresslevel=1) as compressed:
            shutil.copyfileobj(lines, compressed)
    return packing.getvalue()


class TaskInput:
    """Travels as its export. A worker restores it once, into a file that is deleted when the task input is dropped."""

    def __init__(self, export: bytes) -> None:
        self._export = export
        self._lock = Lock()
        self._location: Path | None = None

    def __reduce__(self) -> tuple[type["TaskInput"], tuple[bytes]]:
        return TaskInput, (self._export,)

    def unpacked(self, within: str) -> Path:
        """Where this worker's copy of the log is."""
        with self._lock:
            if self._location is None:
                location = Path(mkdtemp(prefix="fallenangel-", dir=within), "log.db")
                weakref.finalize(self, shutil.rmtree, location.parent, ignore_errors=True)
                _restore(self._export, location)
                self._location = location
            return self._location


def _restore(export: bytes, location: Path) -> None:
    with TemporaryFile(dir=location.parent) as lines, Store(location, create=True) as store:
        with gzip.open(io.BytesIO(export)) as compressed:
            shutil.copyfileobj(compressed, lines)
        lines.seek(0)
        restore(store.database, _NAME, ExportReader(lines, _NAME, _unwatched))


def _unwatched(*_: object) -> None:
    pass
