"""Which indices a doubt touches: those that hold its bond, or a bond under its ticker, in any profile."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ...engine.profile.outcome import Outcome
from ...events.garbage import collector_paused
from ...events.records.countries import makes_sovereign
from ...store.log import Family
from ..membership.families import run_within
from ..membership.index_replay import IndexReplay
from .check_rows import Doubt

#: The families of so many bonds and tickers, as in a day's doubts, are replayed sooner than whole histories are read.
_FEW_NAMES = 100


@collector_paused()
def with_indices(doubts: Sequence[Doubt], replays: Sequence[IndexReplay]) -> list[Doubt]:
    """The doubts, each with its `indices`. The replays share one view."""
    if not (doubts and replays):
        return list(doubts)
    bonds = {row.bond for row in doubts if row.bond}
    tickers = {row.ticker for row in doubts if row.ticker and not row.bond}
    family = replays[0].view.family(bonds, tickers) if len(bonds) + len(tickers) <= _FEW_NAMES else None
    of_bond: dict[str | None, list[str]] = defaultdict(list)
    of_ticker: dict[str | None, list[str]] = defaultdict(list)
    for replay in replays:
        stints = _outcome(replay, family).stints
        for bond in bonds & stints.keys():
            of_bond[bond].append(replay.rulebook.index)
        for ticker in tickers & {stint.holding.ticker for held in stints.values() for stint in held}:
            of_ticker[ticker].append(replay.rulebook.index)
    touched = (of_bond.get(row.bond) if row.bond else of_ticker.get(row.ticker) for row in doubts)
    return [replace(row, indices=tuple(names)) if names else row for row, names in zip(doubts, touched, strict=True)]


def _outcome(replay: IndexReplay, family: Family | None) -> Outcome:
    if replay.rulebook.measures:
        return replay.outcome
    if family and replay.rulebook.ties_sovereigns and any(map(makes_sovereign, family.events)):
        return replay.outcome
    return run_within(replay.rulebook, family, lambda _: replay.outcome).finish() if family else replay.outcome
