"""The store's contract for its named locks, by which one of several processes takes a job."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from fallenangel.store.log import Store
from support.store.log_entries import ingest, issued
from support.store.postgres import soon

HOLDER = """
import sys
from fallenangel.store.log import Store
with Store(sys.argv[1]) as store, store.database.sole("jobs") as held:
    print(held, flush=True)
    sys.stdin.read()
"""


def is_free(store, name):
    with store.database.sole(name) as held:
        return held


def test_a_lock_has_one_holder_and_hinders_neither_other_locks_nor_writers(store):
    with store.database.sole("jobs") as held:
        assert (held, is_free(store, "jobs"), is_free(store, "../feeds\0")) == (True, False, True)
        assert not is_free(store, "jobs")
        assert ingest(store, issued()).added == 1
    assert is_free(store, "jobs")


def test_a_job_that_fails_lets_go_and_keeps_its_own_error(store, back_end):
    with pytest.raises(OSError, match="the job's own"), store.database.sole("jobs"):
        raise OSError("the job's own")
    with Store(back_end.location) as other:
        assert is_free(other, "jobs")


def test_of_rivals_that_ask_at_once_exactly_one_wins(store):
    together = Barrier(4, timeout=60)

    def contend(_):
        together.wait()
        with store.database.sole("jobs") as held:
            together.wait()
            return held

    with ThreadPoolExecutor(4) as pool:
        assert [sum(pool.map(contend, range(4))) for _ in range(10)] == [1] * 10


def test_a_lock_dies_with_its_process(store, back_end):
    command = [sys.executable, "-c", HOLDER, back_end.location]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        assert holder.stdout.readline() == "True\n"
        assert not is_free(store, "jobs")
        holder.kill()
    assert soon(lambda: is_free(store, "jobs"))


def test_each_log_has_locks_of_its_own(store, back_end, postgres, tmp_path):
    elsewhere = postgres.new_url() if "://" in str(back_end.location) else tmp_path / "other.db"
    with Store(elsewhere, create=True) as other, store.database.sole("jobs"):
        assert is_free(other, "jobs")
