"""Tells the sender of a file where its prices and the log's differ, and which of them stand."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from ....events.records.prices import NO_ASK, from_units
from ...prices.given import Given, Mask

MOST_EXAMPLES = 5


class Contested(NamedTuple):
    """Prices that a file `sent`, each beside the log's for its bond and day, which is `cancelled` if none stands."""

    sent: Given
    standing: Given
    names: Sequence[str]


def worded(file: str, contested: Contested, *, changed: Mask, held: Mask, skipped: Mask) -> list[str]:
    """One warning for each kind, with a count and the first few examples."""
    kinds = (
        (changed, "changed", "from {old} to {new}", ""),
        (
            held,
            "not taken, because a correction made by hand stands",
            "stays {old}, not {new}",
            " To let the file win, send it with --override-corrections.",
        ),
        (
            skipped,
            "overridden since this file was first sent, and skipped",
            "stays {old}, not {new}",
            " To state a price again, send it in a new file.",
        ),
    )
    warnings = []
    for which, outcome, example, advice in kinds:
        if len(rows := np.flatnonzero(which)):
            firsts = rows[np.argsort(contested.sent["line"][rows], kind="stable")[:MOST_EXAMPLES]]
            examples = [_example(contested, row, example) for row in firsts.tolist()]
            more = f"; and {len(rows) - len(firsts):,} more" if len(rows) > len(firsts) else ""
            prices = "1 price" if len(rows) == 1 else f"{len(rows):,} prices"
            warnings.append(f"{file}: {prices} {outcome}: {'; '.join(examples)}{more}.{advice}")
    return warnings


def _example(contested: Contested, row: int, wording: str) -> str:
    sent, standing = contested.sent[row], contested.standing[row]
    values = wording.format(old="unpriced" if standing["cancelled"] else _quoted(standing), new=_quoted(sent))
    return f"{contested.names[sent['name']]} on {date.fromordinal(sent['day'])} {values} (line {sent['line']})"


def _quoted(price: np.void) -> str:
    return "/".join(f"{from_units(int(price[side])):f}" for side in ("bid", "ask") if price[side] != NO_ASK)
