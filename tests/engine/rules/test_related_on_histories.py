"""What must hold for the related indices on any history, tried on simulated ones."""

import re
from pathlib import Path

import pytest

from fallenangel import engine
from fallenangel.engine.calendar.months import read_month
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.replay.rulebooks import FALLEN_ANGELS, SHIPPED, load_rulebook
from fallenangel.store.log import Store
from support.shipped import CORPORATE
from support.simulated.histories import random_history

RELATED = [name for name in CORPORATE if name not in FALLEN_ANGELS]
FIRST, LAST = read_month("2013-01"), read_month("2032-12")
SEED = 3


def _lists(store, name, *, angels_only=False):
    outcome = Replayer(store, cached=False).index(load_rulebook(name), store.head().seq).outcome
    return {
        (month, holding.bond)
        for month, holdings in outcome.fixed_lists(FIRST, LAST)
        for holding in holdings
        if not (angels_only and holding.exception)
    }


def _varied(record, currency):
    """The simulated bonds are mostly dollar bonds that pay cash. A third of them come to defer, for a time."""
    if record["type"] != "issued":
        return record
    deferring = {"coupon_type": "zero_to_full", "coupon_schedule": "2022-07-15=8"}
    return record | {"currency": currency} | (deferring if sum(record["bond"].encode()) % 3 == 0 else {})


@pytest.mark.parametrize("name", RELATED)
def test_cached_and_cold_answers_agree(tmp_path, name):
    rulebook = load_rulebook(name)
    currency = rulebook.versions[0].weights.currency
    with Store(tmp_path / "log.db", create=True) as store:
        following, positions = Replayer(store), []
        for number, records in enumerate(random_history(SEED)):
            varied = [_varied(record, currency) for record in records] if name.startswith("ftse") else records
            store.append([read_records(varied, f"file {number}")])
            positions.append(store.head().seq)
            assert following.index(rulebook, positions[-1]).outcome is not None
        for position in positions:
            cold = Replayer(store, cached=False).index(rulebook, position).outcome
            assert following.index(rulebook, position).outcome == cold
            assert Replayer(store).index(rulebook, position).outcome == cold
        assert cold.stints


@pytest.mark.parametrize("seed", range(1, 5))
def test_the_parts_of_an_index_add_up(tmp_path, seed):
    with Store(tmp_path / "log.db", create=True) as store:
        store.append([read_records(records, f"file {n}") for n, records in enumerate(random_history(seed))])
        angels = _lists(store, "iboxx-usd", angels_only=True)
        for union in ("iboxx-usd-bbb-fa", "iboxx-usd-ig-fa"):
            assert _lists(store, union, angels_only=True) == angels
            assert _lists(store, union) > _lists(store, "iboxx-usd")
        assert _lists(store, "bloomberg-us-uncapped") == _lists(store, "bloomberg-us")
        cash, deferred = _lists(store, "ftse-us-hy-cash-pay"), _lists(store, "ftse-us-hy-deferred")
        assert cash | deferred == _lists(store, "ftse-us-hy") >= _lists(store, "ftse-us-hy-capped")
        assert not cash & deferred


def test_the_engine_names_no_index():
    names = re.compile("|".join(SHIPPED), re.IGNORECASE)
    # corrections.py lists the rulebooks that the first release shipped, and holds no rule.
    sources = [path for path in Path(engine.__file__).parent.rglob("*.py") if path.name != "corrections.py"]
    assert sources
    assert [path.name for path in sources if names.search(path.read_text(encoding="utf-8"))] == []
