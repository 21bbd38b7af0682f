"""Runs tasks on a Dask cluster. Dask gives a dead worker's tasks to another."""

import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from typing import Any
from uuid import uuid4

from ...events.errors import FallenAngelError, UsageError
from ...events.extras import how_to_install
from ...replay.scenarios.sweeps import Measured
from ...store.log import Store
from .task_input import TaskInput, packed
from .tasks import Task, fingerprint, other_engine

#: How long to wait, in seconds, for a scheduler to answer, and for a cluster with no worker to get one.
SCHEDULER_TIMEOUT = 10
WORKER_TIMEOUT = 60
_POLL_SECONDS = 0.1


def run_on_cluster(
    address: str, store: Store, tasks: Sequence[Task], progress: Callable[[int], None]
) -> list[Measured]:
    """The tasks' results, in their order. Closing the client makes the cluster forget the log and the tasks."""
    dask = _dask()
    with _connected(dask, address) as client:
        try:
            _check_engines(client)
            futures = _submitted(client, packed(store, tasks[0].position), tasks)
            _await(client, address, futures, progress)
            return list(client.gather(futures))
        except dask.KilledWorker:
            raise FallenAngelError("One combination ended every worker that tried it: they may lack memory.") from None
        except (CancelledError, dask.comm.CommClosedError) as error:
            raise FallenAngelError(f"The cluster at {address} was lost during the sweep.") from error


def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise FallenAngelError(f"A cluster needs Dask. {how_to_install('cluster')}") from None
    return distributed


def _connected(dask: Any, address: str) -> Any:
    try:
        if not all(dask.comm.get_address_host_port(address, strict=True)):
            raise ValueError(address)
    except (ValueError, NotImplementedError):
        raise UsageError(f"{address!r} is not a scheduler's address: expected tcp://HOST:PORT.") from None
    try:
        return dask.Client(address, timeout=SCHEDULER_TIMEOUT, set_as_default=False)
    except Exception as error:  # Whatever else listens on that port can make it fail in any way.
        raise FallenAngelError(f"No Dask scheduler answers at {address} ({error}).") from error


def _check_engines(client: Any) -> None:
    """Refuses a cluster before it is sent the log. A worker that joins later is checked by each task."""
    for worker, found in sorted(client.run(fingerprint, on_error="return").items()):
        died = isinstance(found, OSError)
        if found != fingerprint() and not died:
            raise other_engine(f"The worker {worker}")
    try:
        client.run_on_scheduler(fingerprint)  # It replays nothing, but must be able to read the tasks.
    except (ImportError, AttributeError):
        raise other_engine("The scheduler") from None


def _submitted(client: Any, export: bytes, tasks: Sequence[Task]) -> list[Any]:
    sweep = uuid4().hex
    with warnings.catch_warnings():
        # Dask would sooner have data scattered, but only what is in the graph outlives the workers that hold it.
        warnings.filterwarnings("ignore", "Sending large graph")
        task_input = client.submit(TaskInput, export, key=f"log-{sweep}")
    return list(client.map(_run, tasks, key=[f"sweep-{sweep}-{n}" for n in range(len(tasks))], task_input=task_input))


def _run(task: Task, task_input: TaskInput) -> Measured:
    with Store(task_input.unpacked(_dask().get_worker().local_directory)) as store:
        return task.run(store)


def _await(client: Any, address: str, futures: list[Any], progress: Callable[[int], None]) -> None:
    """Waits until all are done, one has failed, or the cluster has been without workers for too long."""
    pending, had_workers = set(futures), time.monotonic()
    while pending:
        time.sleep(_POLL_SECONDS)
        for future in [future for future in pending if future.done()]:
            if future.status != "finished":
                future.result()
            pending.remove(future)
        progress(len(futures) - len(pending))
        if client.nthreads():
            had_workers = time.monotonic()
        elif time.monotonic() - had_workers > WORKER_TIMEOUT:
            raise FallenAngelError(f"The cluster at {address} has had no worker for {WORKER_TIMEOUT} seconds.")
