"""Ledger lines for government bonds and price indices, and questions about them."""

import json
from pathlib import Path

from .commands import run
from .stories import records

TIPS = "sector=sovereign coupon_type=inflation_linked"
GILT = "sector=sovereign country=GB currency=GBP"


def tell(*ledgers):
    """Ingests stories into the working folder's log, and gives the notes."""
    lines = [json.dumps(record) for record in records("\n".join(ledgers))]
    Path("story.jsonl").write_text("\n".join(lines), encoding="utf-8")
    outcome = run("ingest", "story.jsonl")
    assert outcome.status == 0, outcome.err
    return outcome.out + outcome.err


def figures(first, *levels, series="CPI-U", step=1):
    """Months in a row, each released on the 12th of the next and with the month as its id. None is passed over."""
    start = int(first[:4]) * 12 + int(first[5:]) - 1
    texts = [(f"{n // 12}-{n % 12 + 1:02}") for n in range(start, start + step * len(levels) + 1)]
    return "\n".join(
        f"{texts[n * step + 1]}-12 inflation_published series={series} month={month} level={level} id={series}-{month}"
        for n, level in enumerate(levels)
        for month in [texts[n * step]]
        if level is not None
    )


def valued(bond, day):
    """A row of `value`, with its numbers as floats and its warnings."""
    outcome = run("value", bond, "--as-of", day, "--format", "csv")
    [row] = outcome.rows
    words = ("bond", "reason", "spread_reason", "price_date", "workout_date", "worst_date")
    return {key: text if key in words else float(text) if text else None for key, text in row.items()} | {
        "warnings": outcome.err
    }
