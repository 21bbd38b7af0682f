"""`sweep` on a real Dask scheduler, whose workers cannot see the database by the name that it was given."""

import hashlib
import os
import socket
import sys

import pytest
from distributed import Client

from fallenangel import Database
from fallenangel.app.formats import as_csv
from fallenangel.app.sweep import cluster as on_cluster
from fallenangel.app.sweep import tasks
from fallenangel.replay import fingerprints
from support.commands import run
from support.sweeps import Cluster, eventually, fill

SWEEP = ("sweep", "bloomberg-us", "--vary", "life.months=12", "--cluster")


@pytest.fixture(autouse=True)
def _filled(_in_an_empty_folder):
    fill()


@pytest.fixture
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.start_scheduler()
        yield cluster


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(cluster):
    workers = {worker.pid: worker for worker in (cluster.start_worker(), cluster.start_worker())}
    caps = [f"0.{percent}" for percent in range(50, 62)]
    killed = []
    with Client(cluster.address, set_as_default=False) as watcher, Database() as database:
        watcher.wait_for_workers(2, timeout=60)
        pids = watcher.run(os.getpid)

        def kill_a_busy_worker(label, done, total):
            if done and not killed:
                busy = next(address for address, keys in watcher.processing().items() if keys)
                killed.append(workers[pids[busy]])
                killed[0].kill()

        vary = {"weights.issuer_cap": caps}
        rows = database.sweep("bloomberg-us", vary, cluster=cluster.address, progress=kill_a_busy_worker)
        assert killed[0].wait() == -9
        [scratch] = watcher.run(lambda dask_worker: dask_worker.local_directory).values()
        eventually(lambda: not list((cluster.folder / scratch).glob("fallenangel-*")))
    locally = run("sweep", "bloomberg-us", "--vary", f"weights.issuer_cap={','.join(caps)}", "--format", "csv")
    assert "".join(as_csv(rows)) == locally.out
    assert len({row.annual_return for row in rows}) > 6


def test_no_worker_and_then_one_with_another_engine(cluster, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(on_cluster, "WORKER_TIMEOUT", 0)
        assert "has had no worker" in run(*SWEEP, cluster.address).err
    cluster.start_worker()
    with Client(cluster.address, set_as_default=False) as watcher:
        watcher.wait_for_workers(1, timeout=60)
    with monkeypatch.context() as patch:
        patch.setattr(fingerprints, "sha256", hashlib.sha512)
        tasks.fingerprint.cache_clear()
        status, out, err = run(*SWEEP, cluster.address)
    tasks.fingerprint.cache_clear()
    assert (status, out) == (1, "")
    assert "The worker tcp://127.0.0.1:" in err
    assert "does not run the same fallenangel" in err


def test_a_scheduler_that_is_not_there(monkeypatch):
    monkeypatch.setattr(on_cluster, "SCHEDULER_TIMEOUT", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        status, _, err = run(*SWEEP, f"tcp://127.0.0.1:{held.getsockname()[1]}")
    assert status == 1
    assert "No Dask scheduler answers" in err


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port", "gopher://127.0.0.1:1"])
def test_what_is_no_address(address):
    status, _, err = run(*SWEEP, address)
    assert status == 2
    assert "expected tcp://HOST:PORT" in err


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install "distributed' in run(*SWEEP, "tcp://127.0.0.1:1").err
