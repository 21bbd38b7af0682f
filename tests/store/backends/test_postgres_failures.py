"""A PostgreSQL log that is crowded with writers, or whose server crashes."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from threading import Barrier

import pytest

from fallenangel import FallenAngelError
from fallenangel.store.log import Store
from support.store.archives import verified_head
from support.store.log_entries import ingest, issued
from support.store.postgres import soon

WRITERS, ROUNDS, BONDS_A_FILE = 8, 10, 3


def send(store, name):
    """Ingests a file of new bonds, and names them."""
    bonds = [f"{name}-{number}" for number in range(BONDS_A_FILE)]
    ingest(store, *map(issued, bonds), name=f"{name}.csv")
    return bonds


def tail(postgres, url, writers):
    """Follows the log as a consumer does, never looking back, until the writers are done."""
    seen, writing = [], True
    while writing:
        writing = not all(writer.done() for writer in writers)
        seen += postgres.execute(
            f"SELECT seq, bond FROM records WHERE seq > {seen[-1][0] if seen else 0} ORDER BY 1", url
        )
        assert len(seen) % BONDS_A_FILE == 0
    return seen


def test_eight_writers_beside_a_tailing_reader_lose_and_skip_nothing(postgres):
    url, together = postgres.new_url(), Barrier(WRITERS, timeout=60)

    def write(writer):
        together.wait()  # They race to make the tables, too.
        with Store(url, create=True) as store:
            return [bond for turn in range(ROUNDS) for bond in send(store, f"{writer}-{turn}")]

    with ThreadPoolExecutor(WRITERS) as pool:
        writers = [pool.submit(write, writer) for writer in range(WRITERS)]
        assert soon(lambda: postgres.execute("SELECT to_regclass('records')", url) != [(None,)])
        seqs, bonds = zip(*tail(postgres, url, writers), strict=True)
    assert sorted(bonds) == sorted(bond for writer in writers for bond in writer.result())
    assert list(seqs) == list(range(1, WRITERS * ROUNDS * BONDS_A_FILE + 1))
    assert verified_head(url)[0] == len(seqs)


def test_a_crash_of_the_server_loses_no_acknowledged_event(postgres):
    url, acknowledged = postgres.new_url(), []

    def write(store, writer):
        with suppress(FallenAngelError):
            for turn in count():
                acknowledged.extend(send(store, f"{writer}-{turn}"))

    with Store(url, create=True) as store:
        with ThreadPoolExecutor(3) as pool:
            writers = [pool.submit(write, store, writer) for writer in range(3)]
            soon(lambda: len(acknowledged) >= 60)
            postgres.crash()
        postgres.start()
        assert [writer.result() for writer in writers] == [None] * 3
        stored = store.bond_names(store.head().seq)
        assert len(acknowledged) >= 60
        assert set(acknowledged) <= set(stored)
        assert len(stored) % BONDS_A_FILE == 0
        send(store, "afterwards")
    assert verified_head(url)[0] == len(stored) + BONDS_A_FILE


def test_an_open_log_carries_on_after_a_restart(postgres):
    with Store(postgres.new_url(), create=True) as store, Store(store.location) as idle:
        with store.database.sole("jobs"):
            send(store, "before")
            postgres.crash()
            try:
                with pytest.raises(FallenAngelError, match="cannot be reached"):
                    store.head()
            finally:
                postgres.start()
        assert idle.head().seq == store.head().seq == BONDS_A_FILE
        with store.database.sole("jobs") as held:
            assert held


def test_readers_and_the_cache_do_not_wait_for_a_writer(postgres):
    with Store(postgres.new_url(), create=True) as store, store.database.writing():
        store.cache.put("k", 0, b"blob")
        assert (store.head().seq, store.cache.get("k")) == (0, (0, b"blob"))
