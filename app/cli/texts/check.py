"""A count of the doubts of each kind, and then those that matter most."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....replay.quality.check_rows import Doubt
from ...api.declaration import Given
from ...commands.quality.doubts import COLUMNS
from ..streams import terminal_width
from ..table import as_table

_MOST_LISTED = 40


class _Kind(NamedTuple):
    kind: str
    doubts: int
    touching_an_index: int


def text(rows: Sequence[Doubt], given: Given) -> str:
    return "".join(_report(rows, terminal_width()) if rows else as_table(rows, COLUMNS))


def _report(rows: Sequence[Doubt], width: int | None) -> Iterator[str]:
    counts, touching = Counter(row.kind for row in rows), Counter(row.kind for row in rows if row.indices)
    yield from as_table([_Kind(kind, count, touching[kind]) for kind, count in counts.items()], _Kind._fields)
    ranked = sorted(rows, key=lambda row: (not row.indices, -row.effective.toordinal()))
    raised = [row for row in ranked if not row.acceptance]
    yield from _listing("Touching an index", [row for row in raised if row.indices], COLUMNS, width)
    plain = [column for column in COLUMNS if column != "indices"]
    yield from _listing("Touching no index", [row for row in raised if not row.indices], plain, width)
    accepted = ("doubt", "kind", "bond", "ticker", "effective", "acceptance", "accepted")
    yield from _listing("Accepted", [row for row in ranked if row.acceptance], accepted, width)


def _listing(title: str, rows: Sequence[Doubt], columns: Sequence[str], width: int | None) -> Iterator[str]:
    if rows:
        yield f"\n{title}, latest first:\n"
        yield from as_table(rows[:_MOST_LISTED], columns, width)
    if (more := len(rows) - _MOST_LISTED) > 0:
        yield f"And {more:,} more. --format csv lists them all, and --from DATE only the recent ones.\n"
