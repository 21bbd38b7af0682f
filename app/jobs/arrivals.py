"""Tells which files in a folder have finished arriving."""

import os
import re
import signal
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import mkstemp
from typing import NamedTuple

# Hidden files, an editor's or a download's temporary ones, and settings kept beside the data.
_NOT_FOR_US = re.compile(
    r"^[.~]|~$|^(thumbs\.db|desktop\.ini)$"
    r"|\.(part|partial|filepart|tmp|temp|crdownload|download|upload|uploading|inprogress|incomplete|swp|lock|toml)$",
    re.IGNORECASE,
)


class FileState(NamedTuple):
    """What changes when a file is written to or replaced. Moving it changes none of these."""

    modified: int
    size: int
    inode: int


def state_of(path: Path) -> FileState | None:
    """None if the path is not, or is no longer, that of a plain file."""
    try:
        found = path.lstat()
    except FileNotFoundError:
        return None
    return FileState(found.st_mtime_ns, found.st_size, found.st_ino) if stat.S_ISREG(found.st_mode) else None


class Arrivals:
    """Times how long each file has stood still. Its own date will not do: copying tools set that to the original's."""

    def __init__(self, settle_seconds: float) -> None:
        self._settle_seconds = settle_seconds
        self._first_seen: dict[FileState, float] = {}

    def look(self, *folders: Path) -> dict[Path, FileState]:
        """The files that may be data, folder by folder and oldest first. An empty one has yet to be written."""
        found: dict[Path, FileState] = {}
        for folder in folders:
            states = [(state_of(path), path) for path in folder.iterdir() if not _NOT_FOR_US.search(path.name)]
            begun = [(state, path) for state, path in states if state and state.size]
            found |= {path: state for state, path in sorted(begun, key=lambda each: (each[0].modified, each[1]))}
        now = time.monotonic()
        self._first_seen = {state: self._first_seen.get(state, now) for state in found.values()}
        return found

    def has_settled(self, state: FileState) -> bool:
        return time.monotonic() - self._first_seen[state] >= self._settle_seconds


def is_open_for_writing(path: Path) -> bool:
    """Whether a program holds the file open to write, as far as the system will say."""
    if not _lease_is_refused(path):
        return False
    # A network drive may refuse every lease, and then a refusal means nothing.
    descriptor, control = mkstemp(prefix=".", dir=path.parent)
    os.close(descriptor)
    try:
        return not _lease_is_refused(Path(control))
    finally:
        Path(control).unlink()


def _lease_is_refused(path: Path) -> bool:
    """Linux grants a read lease, to a file's owner, only while nobody has the file open to write."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError), path.open("rb") as file:
            # A writer who comes during the lease is announced by a signal, and the usual one would end the process.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            try:
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            except BlockingIOError:
                return True
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    return False
