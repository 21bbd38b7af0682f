"""Which versions `restatements` compares with what, and how it counts them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ....events.errors import UsageError
from ....replay.audit.publication_rows import Restatement
from ...api.arguments import Progress
from ...api.open_log import OpenLog
from .versions import numbered

if TYPE_CHECKING:
    from ....engine.rulebook.rulebook import Rulebook
    from ....replay.audit.versions import Version


class Comparison(NamedTuple):
    """`summary` says how many months were published, restated and published again."""

    rows: list[Restatement]
    warnings: list[str]
    summary: str


def against_today(
    db: OpenLog,
    found: Sequence["Version"],
    first: int | None,
    books: Mapping[str, "Rulebook"],
    position: int,
    progress: Progress,
) -> Comparison:
    """From version `first` of each month, or the one in force. `books` has a rulebook for each choice of rules."""
    from ....replay.audit.restatements import Restater

    chosen = [each for each in found if not each.replaced_by] if first is None else numbered(found, first)
    restater = Restater(db.replayer(), position)
    rows = restater.restatements([(each.published, books[each.published.rules]) for each in chosen], progress)
    return Comparison(rows, restater.warnings, _count(found, rows, "" if first is None else f" since version {first}"))


def against_version(
    db: OpenLog, found: Sequence["Version"], first: int | None, last: int, progress: Progress
) -> Comparison:
    """From version `first`, or the one before `last`, to version `last` of each month that has it."""
    from ....replay.audit.restatements import between_versions

    ends = numbered(found, last)
    first = max(last - 1, 1) if first is None else first
    starts = {each.published.month: each.published for each in numbered(found, first)}
    if first >= last:
        raise UsageError(f"Version {last} does not come after version {first}: compare an earlier with a later one.")
    rows, warnings = [], []
    for end in ends:
        differences, doubts = between_versions(db.replayer(), starts[end.published.month], end.published, progress)
        rows += differences
        warnings += doubts
    return Comparison(rows, warnings, _count(found, rows, f" from version {first} to version {last}"))


def _count(found: Sequence["Version"], rows: Sequence[Restatement], span: str) -> str:
    months = {each.published.month for each in found}
    restated = len({row.month for row in rows})
    again = len({each.published.month for each in found if each.replaced_by})
    if not again:
        return f"{len(months):,}. Restated{span}: {restated:,}."
    hint = "" if span else " `--from-version 1` compares from the first."
    return (
        f"{len(months):,}, of which {again:,} replaced an earlier version. "
        f"Restated{span or ' since the latest version'}: {restated:,}.{hint}"
    )
