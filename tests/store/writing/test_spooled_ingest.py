"""A file that is too large for memory is ingested just as a small one is."""

import hashlib
import json
import random
import tracemalloc

import pytest

from fallenangel.app.api.arguments import unwatched
from fallenangel.app.api.sources import Input
from fallenangel.events.batches import spool
from fallenangel.events.feeds.options import ReadOptions
from fallenangel.events.feeds.reading import read_records
from fallenangel.replay.intake.warnings.search import warnings_about
from fallenangel.replay.membership.replayer import Replayer
from fallenangel.store.log import Store


def records(seed, count):
    pick = random.Random(seed).choice
    for _ in range(count):
        bond, ticker = f"B{pick(range(40))}", f"T{pick(range(20))}"
        rating = {"type": "rating_changed", "agency": "sp", "rating": pick(["BBB", "BB"])}
        terms = {"amount": "5000", "coupon": "0.05", "maturity": "2030-01-01"}
        kinds = [
            {"type": "issued", "bond": bond, "ticker": ticker, **terms},
            {"type": "ticker_changed", "bond": bond, "new_ticker": ticker},
            {"type": "called", "bond": bond + "X", "id": f"e{pick(range(30))}"},
            {"type": "retracted", "target": f"e{pick(range(40))}"},
            *[rating | {"ticker": ticker}, rating | {"bond": bond}] * 3,
        ]
        yield pick(kinds) | {"effective": f"2020-01-0{pick(range(1, 5))}"}


def ingested(path, seed):
    told = []
    with Store(path, create=True) as store:
        for count in (300, 500, 200):
            batch, position = read_records(records(seed, count), "feed"), store.head().seq
            assert not batch.faults
            told += store.append([batch], skip_conflicts=True)
            told += warnings_about([batch], [batch], Replayer(store, cached=False).view(position), ReadOptions())
        with store.database.reading() as connection:
            return told, connection.exec_driver_sql("SELECT id, line, payload FROM records ORDER BY seq").all()


def lower_limits(monkeypatch):
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", 20)
    monkeypatch.setattr(spool, "CHUNK_EVENTS", 37)


@pytest.mark.parametrize("seed", range(2))
def test_spooling_changes_no_record_count_or_warning(tmp_path, monkeypatch, seed):
    plain = ingested(tmp_path / "plain.db", seed)
    lower_limits(monkeypatch)
    monkeypatch.setattr("fallenangel.store.writing.appending._EVENTS_AT_ONCE", 50)
    assert ingested(tmp_path / "spooled.db", seed) == plain


def test_a_spooled_event_takes_a_few_bytes_of_memory(monkeypatch):
    lower_limits(monkeypatch)
    peak_of_reading(100)
    assert peak_of_reading(2200) - peak_of_reading(200) < 60 * 2000


def peak_of_reading(count):
    rating = {"type": "rating_changed", "effective": "2020-01-02", "ticker": "T", "agency": "sp", "rating": "BB"}
    tracemalloc.start()
    batch = read_records([rating] * count, "feed")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(batch.events) == count
    return peak


def test_a_spooled_file_that_is_sent_again_is_not_held_in_memory(tmp_path, monkeypatch):
    lower_limits(monkeypatch)
    monkeypatch.setattr("fallenangel.store.writing.appending._EVENTS_AT_ONCE", 50)
    monkeypatch.setattr("fallenangel.store.backends.database.KEYS_AT_ONCE", 10)
    _, few, many = (peak_of_resending(tmp_path / f"{count}.db", count) for count in (200, 400, 2400))
    assert many - few < 100 * 2000


def peak_of_resending(path, count):
    rating = {"type": "rating_changed", "agency": "sp", "rating": "BB"}
    ratings = (rating | {"ticker": f"T{n // 20}", "effective": f"2020-01-{n % 20 + 1:02}"} for n in range(count))
    batch = read_records(ratings, "feed")
    with Store(path, create=True) as store:
        store.append([batch])
        tracemalloc.start()
        [again] = store.append([batch])
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert again.duplicate == count
    return peak


def test_a_batch_has_its_files_digest(tmp_path):
    path = tmp_path / "feed.jsonl"
    path.write_text("\n".join(map(json.dumps, records(0, 5))))
    batch = Input("feed", path).read(ReadOptions(), unwatched)
    assert batch.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()
