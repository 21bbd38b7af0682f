"""The state of every bond on a day, from a checkpoint of the machines."""

from datetime import date
from operator import attrgetter
from typing import TYPE_CHECKING

from ...engine.machines.transitions import BondState
from ...engine.rebalance.day_states import DayStates
from . import explanations
from .families import run_within
from .results import State
from .resumption import Resumption

if TYPE_CHECKING:
    from .index_replay import IndexReplay


def all_states(replay: "IndexReplay", resumed: Resumption, day: date) -> list[State]:
    """By bond."""
    replayed = resumed.replayed
    run = run_within(replay.rulebook, replayed, replay.known_through(day), day, replayed.bonds)
    rows = explanations.states(run, day, list(run.market.ledger.of_bond), unknown_too=False)
    tickers = {record.ticker for record in resumed.start.bonds.values()}.union(resumed.tickers) - replayed.tickers
    rows += [State(replay.rulebook.index, *row) for row in _of_tickers(replay, resumed, day, tickers)]
    return sorted(rows, key=attrgetter("bond"))


def _of_tickers(replay: "IndexReplay", resumed: Resumption, day: date, tickers: set[str]) -> list[tuple[str, ...]]:
    resumed.load(tickers)
    run = resumed.run(tickers, replay.known_through(day), day, watched=True)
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
