"""Runs tasks in local processes.

They are started afresh, and not by multiprocessing, which would either fork a program that has threads and open
databases, or run the caller's script again in each.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from threading import Lock
from typing import IO, cast

from ...events.errors import FallenAngelError
from ...replay.scenarios.sweeps import Measured
from .tasks import Task

_TRIES = 2


def processors() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(location: str, tasks: Sequence[Task], workers: int, progress: Callable[[int], None]) -> list[Measured]:
    """The tasks' results, in their order. No process is left when this returns or raises."""
    idle: SimpleQueue[_Worker] = SimpleQueue()

    def run(task: Task) -> Measured:
        worker = idle.get()
        try:
            return worker.run(location, task)
        finally:
            idle.put(worker)

    with ExitStack() as stack:
        threads = ThreadPoolExecutor(workers)
        stack.callback(threads.shutdown, cancel_futures=True)
        for _ in range(min(workers, len(tasks))):
            worker = _Worker()
            stack.callback(worker.close)
            idle.put(worker)
        futures = [threads.submit(run, task) for task in tasks]
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            progress(done)
        return [future.result() for future in futures]


class _Worker:
    """A process that is started when it is first needed, and again if it dies."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def run(self, location: str, task: Task) -> Measured:
        for _ in range(_TRIES):
            process = self._started()
            requests, answers = cast("tuple[IO[bytes], IO[bytes]]", (process.stdin, process.stdout))
            try:
                # Not as an argument, where others could read a password.
                requests.write(pickle.dumps((location, task)))
                requests.flush()
                answer: Measured | Exception = pickle.load(answers)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                self._stop()
                continue
            if isinstance(answer, Exception):
                raise answer
            return answer
        raise FallenAngelError(
            f"A worker process died twice while replaying {task.label} (exit status {process.returncode}). "
            "If memory ran out, try fewer --workers."
        )

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _started(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise FallenAngelError("The sweep was stopped.")
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                start_new_session=True,  # Ctrl-C is for the parent, which then ends its workers.
            )
            return self._process

    def _stop(self) -> None:
        with self._lock:
            if self._process:
                with suppress(OSError), self._process as process:  # Leaving closes its pipes, and waits for it.
                    process.kill()
                self._process = None
