"""How files are read, and what they would change."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from ....engine.calendar.months import read_month
from ...api.declaration import Given
from ...commands.intake.dry_run import Rehearsed
from ...commands.intake.ingest import COLUMNS
from ...formats import harmless, plain
from ..streams import terminal_width
from ..table import aligned, as_table


def text(rows: Sequence[Rehearsed], given: Given) -> str:
    return "".join(_report(rows, terminal_width()))


def _report(rows: Sequence[Rehearsed], width: int | None) -> Iterator[str]:
    yield from as_table(rows, COLUMNS, width)
    for row in rows:
        lines = [("columns", ", ".join(row.columns))] if row.columns else []
        lines.append(("events", ", ".join(f"{count:,} {kind}" for kind, count in row.types.items()) or "none"))
        for event in row.sample:
            fields = " ".join(f"{field}={plain(value)}" for field, value in event.items() if field != "line")
            lines.append((f"line {event['line']}", fields))
        yield f"\n{harmless(row.file)} is read as\n{aligned(lines, width)}"
    yield changed_profiles(rows[0].changed_members, rows[0].first_changed, width)


def changed_profiles(members: Mapping[str, Sequence[str]], firsts: Mapping[str, str | None], width: int | None) -> str:
    lines = [(index, _effect(months, firsts[index])) for index, months in members.items()]
    return f"\nProfiles that would change\n{aligned(lines, width)}"


def _effect(months: Sequence[str], first: str | None) -> str:
    if not months:
        return f"weights or details, first in {first}" if first else "none"
    runs = groupby(enumerate(months), lambda each: read_month(each[1]) - each[0])
    spans = [[month for _, month in run] for _, run in runs]
    members = "members in " + ", ".join(span[0] if len(span) == 1 else f"{span[0]} to {span[-1]}" for span in spans)
    return f"{members}; weights or details, first in {first}" if first and first < months[0] else members
