"""The store's contract for its cache: an entry is right or absent, and never gets in the log's way."""

import pytest

from fallenangel.store.format.schema import cache
from support.store.log_entries import ingest, issued, rated


@pytest.fixture(autouse=True)
def two_records(store):
    ingest(store, issued(), rated("Ba1"))


def test_an_entry_is_kept_until_it_is_replaced_or_cleared(store):
    before = store.head()
    assert store.cache.get("k") is None
    store.cache.put("k", 1, b"old")
    store.cache.put("k", 2, b"new")
    store.cache.put("empty log", 0, b"")
    assert (store.cache.get("k"), store.cache.get("empty log")) == ((2, b"new"), (0, b""))
    assert store.cache.keys() == ["empty log", "k"]
    store.cache.clear()
    assert (store.cache.get("k"), store.cache.keys(), store.head()) == (None, [], before)


def test_an_entry_outlives_later_events(store):
    store.cache.put("k", 2, b"blob")
    ingest(store, rated("B1"))
    assert store.cache.get("k") == (2, b"blob")


def test_an_entry_from_beyond_the_log_is_not_kept(store):
    store.cache.put("k", 3, b"blob")
    assert store.cache.keys() == []


@pytest.mark.parametrize(
    "damage", [{"blob": b"blub"}, {"position": 1}, {"position": 9}, {"hash": bytes(32)}, {"key": "other"}]
)
def test_a_damaged_entry_reads_as_absent(store, sql, damage):
    store.cache.put("k", 2, b"blob")
    with sql() as connection:
        connection.execute(cache.update().values(damage))
    assert store.cache.get(damage.get("key", "k")) is None
