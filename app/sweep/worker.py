"""A local worker process: tasks come in on standard input, and results or errors go out on standard output."""

import os
import pickle
import sys
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread

from ...store.log import Store
from .tasks import Task


def work() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    requests: SimpleQueue[tuple[str, Task]] = SimpleQueue()
    Thread(target=_listen, args=[requests], daemon=True).start()
    while True:
        location, task = requests.get()
        answer: object
        try:
            with Store(location) as store:
                answer = task.run(store)
        except Exception as error:
            answer = error
        with suppress(BrokenPipeError):
            answers.write(pickle.dumps(answer))
            answers.flush()


def _listen(requests: SimpleQueue[tuple[str, Task]]) -> None:
    """The input closes when the parent ends, however it does, and that ends this process even in mid-task."""
    try:
        with open(sys.stdin.fileno(), "rb", closefd=False) as stream:
            while True:
                requests.put(pickle.load(stream))
    finally:
        os._exit(0)


if __name__ == "__main__":
    work()
