"""Writes a pack's files as one zip, with their manifest and the script that checks them."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from stat import S_IFREG
from tempfile import TemporaryFile
from zipfile import BadZipFile, ZipFile, ZipInfo

from ...events.errors import FallenAngelError, UsageError
from ...events.whole_files import write_whole
from ...store.backends.sqlite import is_part_of_a_database
from .check import EXPORT, FINGERPRINT, FORMAT, MANIFEST, VERSION

#: Each file's content, by its name in the zip.
Files = Mapping[str, Iterable[bytes]]

_EARLIEST_ZIP_TIME = (1980, 1, 1, 0, 0, 0)
_UNIX = 3
_BYTES_AT_ONCE = 1 << 20


def refuse_bad_place(path: Path) -> None:
    """A pack replaces no file but an earlier pack."""
    try:
        objection = _objection(Path(os.path.realpath(path)))
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from error
    if objection:
        raise UsageError(f"Cannot write the pack to {path}: {objection}. Choose another name.")


def write_pack(path: Path, contents: Files, facts: Mapping[str, object]) -> str:
    """Writes the zip, whole or not at all, and returns its fingerprint. `facts` go in the manifest."""
    target = Path(os.path.realpath(path))
    contents = {**contents, "check.py": [(files(__package__) / "check.py").read_text(encoding="utf-8").encode()]}
    try:
        with TemporaryFile(dir=target.parent) as draft:
            with ZipFile(draft, "w") as archive:
                archive.comment = FORMAT.encode()
                hashes = {name: _add(archive, name, contents[name]) for name in sorted(contents)}
                manifest = {"format": FORMAT, "version": VERSION, **facts, "files": hashes}
                fingerprint = _add(archive, MANIFEST, [f"{json.dumps(manifest, indent=2)}\n".encode()])
                _add(archive, FINGERPRINT, [f"{fingerprint}  {MANIFEST}\n".encode()])
            draft.seek(0)
            refuse_bad_place(path)
            write_whole(target, iter(partial(draft.read, _BYTES_AT_ONCE), b""))
    except OSError as error:
        raise _unwritable(path, error) from error
    return fingerprint


def _add(archive: ZipFile, name: str, chunks: Iterable[bytes]) -> str:
    """Adds a file and returns its SHA-256. It is not compressed, since builds of zlib give different bytes."""
    entry = ZipInfo(name, _EARLIEST_ZIP_TIME)
    entry.create_system, entry.external_attr = _UNIX, (S_IFREG | 0o644) << 16
    digest = sha256()
    with archive.open(entry, "w", force_zip64=name == EXPORT) as file:
        for chunk in chunks:
            digest.update(chunk)
            file.write(chunk)
    return digest.hexdigest()


def _objection(target: Path) -> str | None:
    if is_part_of_a_database(target):
        return "that would overwrite a database"
    if not target.exists():
        return None if target.parent.is_dir() else "its folder does not exist"
    if not target.is_file():
        return "it is a folder, pipe or device"
    if not os.access(target, os.W_OK):
        return "it is read-only"
    with suppress(BadZipFile), ZipFile(target) as archive:
        if archive.comment == FORMAT.encode():
            return None
    return "that would overwrite a file that is not an audit pack" if target.stat().st_size else None


def _unwritable(path: Path, error: Exception) -> FallenAngelError:
    return FallenAngelError(f"Cannot write {path}: {getattr(error, 'strerror', None) or error}.")
