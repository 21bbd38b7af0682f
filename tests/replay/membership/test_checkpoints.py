"""A question that starts from a checkpoint of the machines has the answer of a replay from the first event."""

from datetime import date
from random import Random

import pytest

from fallenangel.engine.calendar.months import read_month
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.log import Store
from support.simulated.histories import random_history
from support.stories import crowd, tell
from support.trials import TURNS, resumed_against_cold


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "log.db", create=True) as store:
        yield store


def differences(store, seed):
    """The checkpoints are made at one file's end, and used at the end of every other."""
    indices, positions = TURNS[seed % len(TURNS)], []
    for number, records in enumerate(random_history(seed, indices)):
        store.append([read_records(records, f"file {number}")])
        positions.append(store.head().seq)
    rng, index = Random(seed), indices[seed // len(TURNS) % len(indices)]
    rng.shuffle(positions)
    return [text for position in positions for text in resumed_against_cold(store, index, position, rng, days=2)]


@pytest.mark.parametrize("seed", range(1, 30, 6))
def test_on_seeded_histories_at_every_position(store, seed):
    assert differences(store, seed) == []


def test_tickers_shared_out_among_processes(store, monkeypatch):
    monkeypatch.setattr("fallenangel.replay.membership.all_states._TICKERS_FOR_A_PROCESS", 1)
    assert differences(store, 7) == []


def resumed(store):
    replay = Replayer(store).index(load_rulebook("iboxx-usd"), store.head().seq)
    return replay.resumed(read_month("2021-04"), date(2021, 6, 15))


def test_a_new_day_discards_nothing_and_a_late_event_only_its_family(store):
    tell(store, crowd(3, "2020-03-10"))
    assert resumed(store).replayed.bonds == set()
    tell(store, "2021-06-14 rated CROWD0-1 sp=B\n2020-06-01 rated CROWD1-1 sp=CCC")
    again = resumed(store)
    assert (again.replayed.bonds, set(again.tickers)) == ({"CROWD1-1"}, {"CROWD0", "CROWD2"})
    assert [key.rpartition("/")[2] for key in list(store.cache.keys())] == ["machines"]
