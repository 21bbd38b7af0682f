"""Restatements as a table, in which many reweightings that read the same are one line."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ....replay.audit.publication_rows import Restatement
from ...api.declaration import Given
from ..streams import terminal_width
from ..table import as_table

_COLUMNS = ("month", "bond", "change", "columns", "explanation")
_MOST_ALIKE = 10


def text(rows: Sequence[Restatement], given: Given) -> str:
    alike: dict[object, list[Restatement]] = defaultdict(list)
    for row in rows:
        if row.change == "reweighted":
            alike[row.publication, row.columns, row.explanation].append(row)
    groups = [group for group in alike.values() if len(group) > _MOST_ALIKE]
    joined = {row for group in groups for row in group}
    lines = [row for row in rows if row not in joined]
    lines += [replace(group[0], bond=f"{len(group):,} bonds") for group in groups]
    table = "".join(as_table(sorted(lines, key=lambda row: row.month), _COLUMNS, terminal_width()))
    return table + "\n--format csv lists every bond, with the ids of its causes.\n" * bool(groups)
