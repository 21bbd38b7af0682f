"""The files of a pack, by name, and what its manifest says of them."""

import json
from collections.abc import Iterable, Iterator
from typing import TypeVar

from ...replay.membership.results import Change
from ..api.rows import Rows
from ..formats import as_csv, plain
from . import rows
from .check import EXPORT, LEVELS, RECORDS
from .evidence import Evidence
from .report import report
from .zipping import Files

_Row = TypeVar("_Row")


def contents(evidence: Evidence, export: Iterable[bytes] | None) -> Files:
    """`export` is the whole log's, if it is to be in the pack."""
    return {
        **{name: [content] for name, content in evidence.files.items()},
        "report.html": [report(evidence, with_export=export is not None)],
        "head.json": [f"{json.dumps(_head(evidence), indent=2)}\n".encode()],
        "lists.csv": _csv(rows.PackedList, evidence.lists),
        "restatements.csv": _csv(rows.PackedRestatement, evidence.restatements),
        LEVELS: _csv(rows.PackedLevel, evidence.levels),
        "level-restatements.csv": _csv(rows.PackedLevelRestatement, evidence.level_restatements),
        "changes.csv": _csv(Change, evidence.changes),
        "events.csv": _csv(rows.PackedEvent, evidence.events),
        "assumptions.csv": _csv(rows.PackedAssumption, evidence.assumptions),
        "signatures.csv": _csv(rows.PackedSignature, evidence.signatures),
        RECORDS: evidence.records,
        **({} if export is None else {EXPORT: export}),
    }


def facts(evidence: Evidence) -> dict[str, object]:
    """What `check.py` needs to know: the pack's scope, and the files of each publication's record."""
    lists = {each.seq: {"list": each.file, "rulebook": each.rulebook} for each in evidence.lists if each.seq}
    levels = {each.seq: {"rulebook": each.rulebook} for each in evidence.levels}
    return {
        "index": evidence.rulebook.index,
        "from": evidence.first,
        "to": evidence.last,
        "head": _head(evidence),
        "publications": [{"seq": seq, **files} for seq, files in sorted((lists | levels).items())],
        "endorsements": sorted(evidence.endorsements),
    }


def _head(evidence: Evidence) -> dict[str, object]:
    return {**evidence.head._asdict(), "recorded_at": plain(evidence.head.recorded_at)}


def _csv(row_type: type[_Row], table: Iterable[_Row]) -> Iterator[bytes]:
    return (piece.encode() for piece in as_csv(Rows(row_type, table)))
