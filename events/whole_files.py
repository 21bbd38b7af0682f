"""Writes and moves files so that each appears whole or not at all, and survives a power cut."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    """Writes a file, in the place of any that is there."""
    with _drafted(path, chunks) as draft:
        draft.replace(path)
    _sync_folder(path.parent)


def write_new(path: Path, text: Iterable[str]) -> None:
    """Writes a file where there is none. One that is there already stands."""
    path.parent.mkdir(parents=True, exist_ok=True)
    chunks = (piece.encode(errors="backslashreplace") for piece in text)
    with _drafted(path, chunks) as draft, suppress(FileExistsError):
        move(draft, path)


def move(source: Path, target: Path) -> None:
    """Renames a file to a name that is free. The caller's lock keeps other processes from taking it meanwhile."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if os.path.lexists(target):
        raise FileExistsError(f"{target} is in the way of {source}")
    source.rename(target)
    _sync_folder(target.parent)


@contextmanager
def _drafted(path: Path, chunks: Iterable[bytes]) -> Iterator[Path]:
    """A hidden file beside `path`, complete and on disk. It is removed unless the caller renames it."""
    draft = path.with_name(f".{uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            with suppress(FileNotFoundError):  # A file that was kept private stays so.
                draft.chmod(path.stat().st_mode & 0o777)
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def _sync_folder(folder: Path) -> None:
    """A new name is on disk only once its folder is."""
    with suppress(OSError):  # Windows and some network drives cannot sync a folder.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
