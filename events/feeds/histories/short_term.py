"""Tells short-term ratings from long-term ones. B, C, D and a withdrawal are spelt alike on both scales."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter

from ...batches.batch import Batch
from ...codes.ratings import SELECTIVE_DEFAULTS, WITHDRAWALS, read_symbol
from .rating_actions import SHORT_TERM, Action, is_short_term

_ON_BOTH_SCALES = {"B", "C", "D", *SELECTIVE_DEFAULTS, *WITHDRAWALS}
_LONG_TERM = re.compile(r"\b(long[ _-]?term|L[-/]?T)\b", re.IGNORECASE)


def less_short_term(history: Iterable[Action], batch: Batch) -> list[Action]:
    """One bond's or obligor's actions by day, less those that are short-term by their label, symbol or neighbours."""
    actions = sorted(history, key=attrgetter("day"))
    series: dict[tuple[str, str], list[Action]] = defaultdict(list)
    for action in actions:
        series[action.name, action.debt].append(action)
    short = {id(action) for each in series.values() for action in _short_term(each, batch)}
    if short:
        batch.skipped[SHORT_TERM] += len(short)
    return [action for action in actions if id(action) not in short]


def _short_term(series: list[Action], batch: Batch) -> Iterator[Action]:
    """Of the actions under one label. A label that names no term may cover both scales."""
    surely = [action for action in series if is_short_term(action)]
    if not surely or _LONG_TERM.search(series[0].debt):
        yield from surely
    elif any(map(_is_long_term, series)):
        yield from _among_both(series, batch)
    else:
        yield from series


def _among_both(series: list[Action], batch: Batch) -> Iterator[Action]:
    """A shared symbol is short-term beside a long-term one of its day, and so are its later affirmations."""
    standing = None
    for _, of_day in groupby(series, key=attrgetter("day")):
        actions = list(of_day)
        for action in actions:
            if _is_long_term(action):
                continue
            if is_short_term(action) or any(map(_is_long_term, actions)) or action.rating == standing:
                standing = action.rating
                yield action
            elif not any(map(is_short_term, actions)):
                batch.warnings.append(
                    f"{batch.file}, line {action.line}: {action.bond or action.issuer} has short-term and long-term "
                    f"ratings under one label, and {action.rating} could be either. It is read as long-term."
                )


def _is_long_term(action: Action) -> bool:
    """Whether the symbol cannot be taken for a short-term one. One that cannot be read is kept, to be refused."""
    if is_short_term(action):
        return False
    try:
        return read_symbol(action.rating) not in _ON_BOTH_SCALES
    except ValueError:
        return True
