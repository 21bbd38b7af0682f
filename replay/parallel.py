"""Works on a few shards at once, in forked processes, where that is safe."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_Shard = TypeVar("_Shard")
_Result = TypeVar("_Result")

#: Beyond this, forking and collecting cost more than another process saves.
_MOST_PROCESSES = 8


def processes() -> int:
    """How many shards can be worked on at once. A fork is safe only on Linux, and with no other thread running."""
    from multiprocessing import parent_process

    if sys.platform == "linux" and threading.active_count() == 1 and parent_process() is None:
        return min(len(os.sched_getaffinity(0)), _MOST_PROCESSES)
    return 1


def mapped(work: Callable[[_Shard], _Result], shards: Sequence[_Shard]) -> list[_Result]:
    """`work` of each shard, in order. Give it no more shards than there are `processes`.

    Workers inherit `work` and the shards, so only the results must pickle. `work` must change nothing, and must not
    use a database connection that was open before. If a worker fails, its shard is worked on here.
    """
    if len(shards) < 2 or processes() == 1:
        return [work(shard) for shard in shards]
    with ExitStack() as workers:
        pipes = [_start(work, shard, workers) for shard in shards[1:]]
        return [work(shards[0]), *(_collect(work, shard, pipe) for shard, pipe in zip(shards[1:], pipes, strict=True))]


def only_here(read: Callable[[_Shard], _Result]) -> Callable[[_Shard], _Result]:
    """A function that may need the database. A worker that calls it fails, and leaves its shard to this process."""
    here = os.getpid()

    def guarded(asked: _Shard) -> _Result:
        if os.getpid() != here:
            raise ChildProcessError
        return read(asked)

    return guarded


def _start(work: Callable[[_Shard], object], shard: _Shard, workers: ExitStack) -> "Connection | None":
    from multiprocessing import get_context

    context = get_context("fork")
    try:
        receiver, sender = context.Pipe(duplex=False)
        workers.enter_context(receiver)
        with sender:
            worker = context.Process(target=_answer, args=(work, shard, receiver, sender), daemon=True)
            worker.start()
    except OSError:  # The system has no room for another process.
        return None
    workers.callback(worker.join)
    workers.callback(worker.kill)
    return receiver


def _answer(work: Callable[[_Shard], object], shard: _Shard, receiver: "Connection", sender: "Connection") -> None:
    gc.disable()  # A collection could close a connection that belongs to the parent.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent is interrupted too, and ends its workers.
    receiver.close()  # Or a worker whose parent was killed would wait for ever to be read.
    with suppress(Exception):  # The parent meets the same error, and reports it.
        sender.send(work(shard))


def _collect(work: Callable[[_Shard], _Result], shard: _Shard, pipe: "Connection | None") -> _Result:
    if pipe:
        with suppress(EOFError, OSError):
            result: _Result = pipe.recv()
            return result
    return work(shard)
