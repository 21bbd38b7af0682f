"""Valuing the quiet members together gives the very floats that folding every member's events gives."""

import json
from datetime import date
from random import Random

import numpy as np
import pytest

from fallenangel.engine.calendar.months import read_month
from fallenangel.engine.profile import weights
from fallenangel.engine.returns.quiet import QuietMembers
from fallenangel.events.feeds.reading import read_records
from fallenangel.events.models import RatingChanged
from fallenangel.replay.levels import inputs
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.log import Store
from fallenangel.store.reading.values import news_of_value
from support.simulated.histories import random_history
from support.simulated.priced_markets import MONTHS, market
from support.trials import TURNS


def compare(replay, first, last, monkeypatch, currency=None, *, hedged=False):
    """Returns how many members were valued together."""
    one_by_one = inputs.Months(replay, currency, hedged=hedged)
    one_by_one._in_bulk = False
    monkeypatch.setattr(weights, "_WORTH_ARRAYS", 10**9)
    expected = list(one_by_one.between(first, last))

    together = []
    monkeypatch.setattr(weights, "_WORTH_ARRAYS", 1)
    monkeypatch.setattr(inputs, "_MEMBERS_AT_ONCE", 50)
    monkeypatch.setattr(inputs, "QuietMembers", lambda *given: together.append(QuietMembers(*given)) or together[-1])
    found = list(inputs.Months(replay, currency, hedged=hedged).between(first, last))
    for (month, ours), (_, plain) in zip(found, expected, strict=True):
        assert (ours.members, ours.warnings) == (plain.members, plain.warnings), month
        for name in ("parts", "clean_values", "stale"):
            assert np.array_equal(getattr(ours, name), getattr(plain, name), equal_nan=True), (month, name)
    return sum(len(each.rows) for each in together)


@pytest.mark.parametrize("seed", range(2))
def test_a_history_of_late_corrected_and_retracted_events(tmp_path, monkeypatch, seed):
    compare_history(tmp_path / "history.db", seed, monkeypatch)


def test_a_history_on_postgres(postgres, monkeypatch):
    """PostgreSQL finds the ratings of default by a query of its own."""
    compare_history(url := postgres.new_url(), 0, monkeypatch)
    with Store(url) as store, store.database.reading() as connection:
        news = news_of_value(connection, store.head().seq, date.min, date.max)
    assert any(type(event) is RatingChanged for event in news)


def compare_history(place, seed, monkeypatch):
    indices, together = TURNS[seed % len(TURNS)], 0
    with Store(place, create=True) as store:
        for records in random_history(seed, indices):
            store.append([read_records(records, "history")])
        head = store.head().seq
        for index, position in zip(indices[::-3], (head, Random(seed).randint(head // 2, head)), strict=True):
            replay = Replayer(store).index(load_rulebook(index), position)
            together += compare(replay, read_month("2017-01"), read_month("2023-12"), monkeypatch)
    assert together


@pytest.mark.parametrize("index", ["iboxx-usd", "ftse-tw", "bloomberg-global", "ice-us-fa"])
def test_a_priced_market(tmp_path, monkeypatch, index):
    with Store(tmp_path / "market.db", create=True) as store:
        store.append([read_records(json.loads(json.dumps(market(4), default=str)), "market")])
        replay = Replayer(store).index(load_rulebook(index), store.head().seq)
        assert compare(replay, MONTHS[0], MONTHS[-1], monkeypatch)
        compare(replay, MONTHS[1], MONTHS[1], monkeypatch, "EUR", hedged=True)
