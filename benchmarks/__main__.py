"""Measures each speed target beside its baseline, on simulated markets, and prints Markdown tables."""

import argparse
import os
import platform
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from .bench import Bench
from .report import heading
from .targets import TARGETS
from .timing import JobError


def names(text):
    if unknown := [name for name in text.split(",") if name not in TARGETS]:
        raise argparse.ArgumentTypeError(f"there is no row {unknown[0]!r}: expected some of {', '.join(TARGETS)}")
    return text.split(",")


def main():
    parser = argparse.ArgumentParser(prog="make bench ARGS=...", description=__doc__)
    parser.add_argument("--only", type=names, default=TARGETS, metavar="NAME,...", help=", ".join(TARGETS))
    parser.add_argument("--scale", type=float, default=1, help="times the usual size, such as 10 or 0.1")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each long job, for their median")
    parser.add_argument("--folder", type=Path, help="keep the simulated files and logs here, and use them again")
    given, failures = parser.parse_args(), []
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}.")
    print(f"Simulated markets at {given.scale:g} times the usual size.")
    heading("Job", "Ours", "Baseline", "Ratio", "Target")
    with TemporaryDirectory() as scratch:
        parent = (given.folder or Path(scratch)).resolve()
        parent.mkdir(parents=True, exist_ok=True)
        bench = Bench(parent, given.scale, given.repeats)
        for name in given.only:
            try:
                TARGETS[name](bench)
            except JobError as error:
                failures.append(f"{name}: {error}")
    sys.exit("\n".join(failures) or 0)


main()
