"""A large first load goes in without its indexes, which nobody must be able to tell afterwards."""

import pytest
from sqlalchemy import inspect

from fallenangel.events.errors import BadRecordsError
from fallenangel.store.writing import appending
from support.store.batches import batch_of
from support.store.log_entries import ingest, rated, retracted

MANY = [rated("Ba1", id=f"r{n}") for n in range(1234)]


@pytest.fixture
def indexes(sql):
    def names():
        with sql() as connection:
            return {index["name"] for index in inspect(connection).get_indexes("records")}

    return names


def test_repeats_and_conflicts_are_found_and_the_indexes_come_back(store, indexes, monkeypatch):
    monkeypatch.setattr(appending, "_EVENTS_AT_ONCE", 500)
    before = indexes()
    [report] = store.append([batch_of([*MANY, MANY[0], rated("B1", id="r1")])], skip_conflicts=True)
    assert (report.added, report.duplicate, [fault.value for fault in report.faults]) == (1234, 1, ["r1"])
    assert store.events(1234) == MANY
    assert indexes() == before >= {"records_by_id"}


def test_a_load_that_is_interrupted_leaves_the_indexes(store, indexes, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = indexes()
    monkeypatch.setattr(appending.ChainWriter, "add_events", interrupt)
    with pytest.raises(KeyboardInterrupt):
        ingest(store, *MANY)
    assert (store.head().seq, indexes()) == (0, before)


def test_a_conflict_undoes_the_whole_load(store):
    with pytest.raises(BadRecordsError):
        ingest(store, *MANY, rated("B1", id="r1"))
    assert store.head().seq == 0


@pytest.mark.parametrize("gone", [1, 1234])
def test_a_large_family_leaves_out_what_was_retracted(store, gone):
    ingest(store, *MANY, *(retracted(f"r{n}") for n in range(gone)))
    assert store.family(store.head().seq, bonds=[MANY[0].bond]).events == MANY[gone:]
