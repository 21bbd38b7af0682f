"""The pack's report: one page of HTML, which loads nothing and runs nothing."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from html import escape

from ..formats import harmless, plain
from .evidence import Evidence

#: A table shows this many rows. Its file has them all.
_MOST_ROWS = 50
_OPENING = """\
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin: 2rem 0 .5rem; font-size: 1.15rem }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .3rem .9rem .3rem 0; border-bottom: 1px solid #d8dde4 }
td.short { white-space: nowrap }
p, li { overflow-wrap: break-word }
</style>"""
_SHORT = 28


def report(evidence: Evidence, *, with_export: bool) -> bytes:
    return "".join(f"{line}\n" for line in _lines(evidence, with_export)).encode()


def _lines(evidence: Evidence, with_export: bool) -> Iterator[str]:
    book, head = evidence.rulebook, evidence.head
    title = _text(f"Audit pack: {book.name} ({book.index}), {evidence.first} to {evidence.last}")
    yield from (_OPENING, f"<title>{title}</title>", f"<h1>{title}</h1>")
    yield (
        f"<p>Made from the log up to record {head.seq:,}, recorded at {_text(head.recorded_at)}. "
        f"That is what <em>today</em> means here. Its head hash is <code>{head.hash}</code>.</p>"
    )
    yield from ("<ul>", *(f"<li>{_text(each)}</li>" for each in (*evidence.findings(), *evidence.remarks)), "</ul>")
    yield from _table("Lists", "lists.csv", evidence.lists, "month version status members published_at actor reason")
    restated = "month version compared_with bond change columns weight_before weight_after explanation"
    yield from _table("Restatements", "restatements.csv", evidence.restatements, restated)
    levels = "date currency hedged version status total_return_level price_level actor reason"
    yield from _table("Published levels", "levels.csv", evidence.levels, levels)
    moved = (
        "date currency hedged version compared_with published_level level level_bp material carried_days explanation"
    )
    arising = [each for each in evidence.level_restatements if each.change != "carried"]
    yield from _table("Restated levels, on the days that a change arises", "level-restatements.csv", arising, moved)
    yield from _table("Entries and exits, as known today", "changes.csv", evidence.changes, "month bond change reason")
    yield from _table("Signatures", "signatures.csv", evidence.signatures, "seq type key")
    yield from _table("Assumptions", "assumptions.csv", evidence.assumptions, "rulebook key text")
    held = "The whole log is in export.jsonl." if with_export else "No other event is in the pack."
    yield "<h2>Checking this pack</h2>"
    yield (
        f"<p>The {len(evidence.events):,} cited events are in events.csv. {held} Run <code>python check.py</code>, "
        "with <code>--fingerprint</code> and <code>--key</code> as the publisher gave them to you apart from the pack. "
        "A signature covers what was published. The rest, this page included, is covered by the fingerprint alone.</p>"
    )


def _table(title: str, file: str, rows: Sequence[object], names: str) -> Iterator[str]:
    yield f"<h2>{title}</h2>"
    if not rows:
        yield "<p>None.</p>"
        return
    columns = names.split()
    yield "<table>"
    yield f"<tr>{''.join(_heading(column) for column in columns)}</tr>"
    for row in rows[:_MOST_ROWS]:
        yield f"<tr>{''.join(_cell(getattr(row, column)) for column in columns)}</tr>"
    yield "</table>"
    shown = f"These are the first {_MOST_ROWS} of {len(rows):,}. " if len(rows) > _MOST_ROWS else ""
    yield f'<p>{shown}Every row and column is in <a href="{file}">{file}</a>.</p>'


def _heading(column: str) -> str:
    return f"<th>{column.replace('_', ' ').capitalize()}</th>"


def _cell(value: object) -> str:
    if isinstance(value, float):
        value = round(Decimal(repr(value)), 4)
    text = _text(", ".join(value) if isinstance(value, tuple) else value)
    return f'<td class="short">{text}</td>' if len(text) <= _SHORT else f"<td>{text}</td>"


def _text(value: object) -> str:
    return escape(harmless(plain(value)))
