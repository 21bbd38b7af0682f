"""The state of every bond on a day, from a checkpoint of the machines."""

from collections.abc import Callable
from datetime import date
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING

from ...engine.calendar.months import Month
from ...engine.machines.transitions import BondState
from ...engine.profile.outcome import Outcome
from ...engine.rebalance.day_states import DayStates
from .. import parallel
from . import explanations
from .families import run_within
from .results import State
from .resumption import Resumption

if TYPE_CHECKING:
    from .index_replay import IndexReplay

_TICKERS_FOR_A_PROCESS = 400


def all_states(replay: "IndexReplay", resumed: Resumption, day: date) -> list[State]:
    """By bond."""
    replayed = resumed.replayed
    run = run_within(replay.rulebook, replayed, replay.known_through(day), day, replayed.bonds)
    rows = explanations.states(run, day, list(run.market.ledger.of_bond), unknown_too=False)
    tickers = {record.ticker for record in resumed.start.bonds.values()}.union(resumed.tickers) - replayed.tickers
    resumed.load(tickers)
    count = min(len(tickers) // _TICKERS_FOR_A_PROCESS, parallel.processes()) or 1
    shards = [set(sorted(tickers)[first::count]) for first in range(count)]
    work = partial(_of_tickers, resumed, parallel.only_here(replay.known_through(day)), day)
    rows += [State(replay.rulebook.index, *row) for shard in parallel.mapped(work, shards) for row in shard]
    return sorted(rows, key=attrgetter("bond"))


def _of_tickers(
    resumed: Resumption, known: Callable[[Month], Outcome], day: date, tickers: set[str]
) -> list[tuple[str, ...]]:
    run = resumed.run(tickers, known, day, watched=True)
    day_states, rows = DayStates(run, day), list[tuple[str, ...]]()
    for bond in (bond for ticker in tickers for bond in resumed.tickers.get(ticker, ())):
        if today := day_states.of(bond, has_news=bond in resumed.with_news):
            rows.append((bond, str(today.state), today.reason, today.ticker_debt, str(today.ticker_debt_state)))
    for bond, record in resumed.start.bonds.items():
        if record.retired and record.ticker in tickers:
            group = run.state.group(record.ticker, record.debt_type)
            rows.append((bond, BondState.RETIRED.value, record.retired, group.name, str(day_states.group_state(group))))
    run.finish()
    return rows
