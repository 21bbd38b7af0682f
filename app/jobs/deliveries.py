"""One day's files, in a folder for each version. A version appears whole, with its manifest, and never changes."""

import json
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from typing import Any

from ...events.errors import FallenAngelError
from ...events.whole_files import move, write_whole
from ..api.rows import Rows
from ..formats import as_csv, harmless

MANIFEST = "manifest.json"
_DRAFT = ".draft"
_VERSION = re.compile(r"v([1-9][0-9]*)")


@dataclass(frozen=True, slots=True)
class Delivery:
    """What a version's manifest says: the log's position, the rulebook's digest, and each file's SHA-256."""

    version: int
    position: int
    rulebook: str
    hashes: Mapping[str, str]
    manifest_hash: str


def latest_delivery(folder: Path) -> Delivery | None:
    """The highest version in a day's folder."""
    versions = [int(found[1]) for path in folder.glob("v*") if (found := _VERSION.fullmatch(path.name))]
    if not versions:
        return None
    path = folder / f"v{max(versions)}" / MANIFEST
    try:
        said = json.loads(content := path.read_bytes())
        hashes = {each["name"]: each["sha256"] for each in said["files"]}
        return Delivery(max(versions), int(said["position"]), said["rulebook"], hashes, _hash(content))
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        raise FallenAngelError(f"{path} is missing or damaged. Restore it, or move its folder away.") from None


def deliver(
    folder: Path, answers: Mapping[str, Rows[Any]], heading: Mapping[str, object], last: Delivery | None
) -> tuple[Path, list[str]] | None:
    """Writes the next version, and gives its folder and the tables that changed. None if the `last` has them all.

    The caller's lock keeps other processes out of the folder.
    """
    files, entries, changed = {}, [], []
    for stem, rows in answers.items():
        table, warnings = f"{stem}.csv", f"{stem}.warnings.txt"
        files[table] = "".join(as_csv(rows)).encode(errors="backslashreplace")
        files[warnings] = "".join(f"{harmless(each)}\n" for each in rows.warnings).encode()
        entries += [
            _entry(table, files[table], rows=len(rows), notes=rows.notes),
            _entry(warnings, files[warnings], warnings=len(rows.warnings)),
        ]
        if last and last.hashes.get(table) != _hash(files[table]):
            changed.append(table)
    if last and not changed:
        return None
    version = last.version + 1 if last else 1
    manifest = {
        **heading,
        "version": version,
        "written_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "replaces": last and {"version": last.version, "manifest_sha256": last.manifest_hash, "changed": changed},
        "files": entries,
    }
    files[MANIFEST] = f"{json.dumps(manifest, indent=2)}\n".encode()
    _write_folder(folder / f"v{version}", files)
    return folder / f"v{version}", changed


def _write_folder(target: Path, files: Mapping[str, bytes]) -> None:
    """The files are written in order, in a hidden folder that is then renamed. A crash leaves only that."""
    draft = target.with_name(_DRAFT)
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    try:
        for name, content in files.items():
            write_whole(draft / name, [content])
        move(draft, target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _entry(name: str, content: bytes, **more: object) -> dict[str, object]:
    return {"name": name, "sha256": _hash(content), "bytes": len(content), **more}


def _hash(content: bytes) -> str:
    return sha256(content).hexdigest()
