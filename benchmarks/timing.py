"""Runs one job in a process of its own, so that none warms another's caches or adds to its memory."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class JobError(Exception):
    """The job's own process has said why."""


class Measured(NamedTuple):
    seconds: float
    peak_bytes: int


class Watch:
    """A job does its set-up, and then times what matters with `with watch():`. Several laps give their median."""

    def __init__(self):
        self.laps = []

    @contextmanager
    def __call__(self, count=1, clock=perf_counter):
        began = clock()
        yield
        self.laps.append((clock() - began) / count)


def run(job, *args):
    """`job` is MODULE.FUNCTION in this package. The function takes a `Watch`, and then `args` as text."""
    command = [sys.executable, "-m", __name__, job, *map(str, args)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parent.parent) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise JobError(f"The job {job} failed.")
    return Measured(json.loads(output), usage.ru_maxrss * _RSS_UNIT)


def medians(jobs, repeats, *args):
    """The jobs take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[run(job, *args) for job in jobs] for _ in range(repeats)]
    return [
        Measured(median(each.seconds for each in runs), max(each.peak_bytes for each in runs))
        for runs in zip(*rounds, strict=True)
    ]


if __name__ == "__main__":
    module, function = sys.argv[1].split(".")
    watch = Watch()
    getattr(import_module(f"{__package__}.{module}"), function)(watch, *sys.argv[2:])
    print(json.dumps(median(watch.laps)))
