"""Choosing bonds, and sharing them among processes, changes no outcome."""

from collections import defaultdict
from datetime import date
from random import Random

import pytest

from fallenangel.app.simulation.market import simulate
from fallenangel.app.simulation.size import MarketSize
from fallenangel.engine.market.index_rating import is_high_yield
from fallenangel.engine.rebalance.run import outcome_of
from fallenangel.engine.rebalance.selection import selected
from fallenangel.events.codes.ratings import SCORES
from fallenangel.events.feeds.reading import read_records
from fallenangel.events.models import Issued, RatingChanged
from fallenangel.replay import parallel
from fallenangel.replay.membership import whole_market
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.replay.view import LogView
from fallenangel.store.format import rating_blocks
from fallenangel.store.log import Store
from support.simulated.histories import random_history
from support.trials import TURNS


@pytest.mark.parametrize("seed", range(5))
def test_the_outcome_is_that_of_all_the_events(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(whole_market, "_EVENTS_FOR_A_PROCESS", 1)
    monkeypatch.setattr(rating_blocks, "FEWEST_RECORDS", 40)
    rng, indices = Random(seed), TURNS[seed % len(TURNS)]
    with Store(tmp_path / "log.db", create=True) as store:
        for number, records in enumerate(random_history(seed, indices)):
            store.append([read_records(records, f"file {number}")])
        head = store.head().seq
        for position, held in ((head, None), (rng.randint(1, head), date(2021, 3, 12))):
            view = LogView(store, position)
            for rulebook in map(load_rulebook, indices):
                plain = outcome_of(rulebook, view.events(), held=held)
                assert whole_market.whole_outcome(rulebook, view, held) == plain


@pytest.mark.parametrize("seed", range(12))
def test_the_choice_holds_where_most_bonds_never_fall(seed, tmp_path):
    """Nearly every bond of a simulated history falls, so most are stripped here of one side's ratings."""
    rng, indices = Random(seed), ("iboxx-usd", "ftse-tw", "bloomberg-global")
    with Store(tmp_path / "log.db", create=True) as store:
        for number, records in enumerate(random_history(seed, indices)):
            store.append([read_records(records, f"file {number}")])
        events = LogView(store, store.head().seq).events()
    stripped = defaultdict(lambda: rng.choice([True, False, None]))
    events = [
        event
        for event in events
        if type(event) is not RatingChanged
        or is_high_yield(SCORES[event.rating]) is not stripped[event.bond or event.ticker]
    ]
    for rulebook in map(load_rulebook, indices):
        chosen = selected(rulebook, events)
        assert outcome_of(rulebook, chosen) == outcome_of(rulebook, events)


@pytest.mark.parametrize("seed", range(2))
def test_the_columns_choose_few_bonds_of_a_simulated_market(seed, tmp_path):
    market = simulate(MarketSize(issuers=60, rated_by_bond=0.8, pace=2), seed=seed)
    with Store(tmp_path / "log.db", create=True) as store:
        store.append([read_records(market.records(), "simulated")])
        for position in (store.head().seq, store.head().seq - 900):
            view = LogView(store, position)
            for rulebook in map(load_rulebook, ("iboxx-usd", "ftse-tw", "bloomberg-global")):
                assert whole_market.whole_outcome(rulebook, view) == outcome_of(rulebook, view.events())
            columns, survey = view.derived["columns"]
            assert 0 < len(survey.choose(rulebook, 1)[0].bonds) < len(columns.ratings.bonds)


def test_a_bond_that_never_crosses_the_line_is_left_out():
    issue, fall = date(2020, 1, 2), date(2020, 6, 1)
    terms = {"amount": 10**9, "coupon": 5, "maturity": date(2030, 1, 2)}
    events = [Issued(effective=issue, bond=bond, ticker="T", **terms) for bond in "AB"] + [
        RatingChanged(effective=day, bond=bond, agency="sp", rating=rating)
        for day, bond, rating in ((issue, "A", "BBB"), (issue, "B", "BBB"), (fall, "A", "BB"))
    ]
    chosen = selected(load_rulebook("iboxx-usd"), events)
    assert [event.bond for event in chosen] == ["A"] * 3


def test_results_keep_their_order_and_a_workers_error_is_raised():
    assert parallel.mapped(lambda number: 6 // number, [1, 2, 3]) == [6, 3, 2]
    with pytest.raises(ZeroDivisionError):
        parallel.mapped(lambda number: 6 // number, [1, 0])
