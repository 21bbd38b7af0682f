"""Levels that are chained on from the cache are the cold ones."""

import json
from datetime import date
from random import Random

import pytest

from fallenangel import Database
from fallenangel.engine.calendar.months import first_day, month_end
from fallenangel.replay.audit.cache_audit import CacheAudit
from fallenangel.replay.levels.levels import levels
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.log import Store
from support.simulated.priced_markets import FATES, MONTHS, market

SPAN = MONTHS[:3]
END = month_end(SPAN[-1])


def ingest(path, records):
    with Database(path) as database:
        database.ingest(json.loads(json.dumps(records, default=str)))


def replay_of(store, index, position=None, *, cached=True):
    return Replayer(store, cached=cached).index(load_rulebook(index), position or store.head().seq)


@pytest.mark.parametrize(
    ("seed", "index", "options"),
    [
        (1, "iboxx-usd", {}),
        (2, "bloomberg-global", {"currency": "EUR", "hedged": True}),
        (3, "ftse-tw", {"by": "rating"}),
    ],
)
def test_kept_levels_are_the_cold_ones_after_late_and_retracted_events(tmp_path, seed, index, options):
    rng, path, positions = Random(seed), tmp_path / "log.db", []
    records = market(seed, SPAN, rng.sample(FATES, 5), ("USD",), [index])
    bonds = [each["bond"] for each in records if each["type"] == "issued"]
    late = [
        [{"type": "defaulted", "id": f"late-{n}", "effective": first_day(month).replace(day=12), "bond": bonds[n]}]
        for n, month in enumerate(reversed(SPAN))
    ]
    retracted = [{"type": "retracted", "target": "late-1", "effective": END}]
    for batch in [records, *late, retracted]:
        ingest(path, batch)
        with Store(path) as store:
            positions.append(store.head().seq)
            for position in (positions[-1], rng.choice(positions)):
                for days in [(END.replace(day=15),) * 2, (date(2000, 1, 3), END), (month_end(SPAN[0]),) * 2]:
                    kept, cold = (replay_of(store, index, position, cached=each) for each in (True, False))
                    assert levels(kept, *days, **options) == levels(cold, *days, **options)
    with Store(path) as store:
        assert any("/levels/" in key for key in list(store.cache.keys()))
        assert list(CacheAudit(store).faults(lambda *_: None)) == []


def test_news_of_the_latest_month_needs_no_outcome(tmp_path):
    path, day = tmp_path / "log.db", END.replace(day=15)
    records = market(1, SPAN, FATES[:4], ("USD",), [])
    bond = next(each["bond"] for each in records if each["type"] == "issued")
    ingest(path, records)
    with Store(path) as store:
        levels(replay_of(store, "iboxx-usd"), day, END)
    ingest(path, [{"type": "defaulted", "effective": day, "bond": bond}])
    with Store(path) as store:
        replay = replay_of(store, "iboxx-usd")
        found = levels(replay, day, END)
        assert found.rows
        assert found == levels(replay_of(store, "iboxx-usd", cached=False), day, END)
        assert "outcome" not in vars(replay)
