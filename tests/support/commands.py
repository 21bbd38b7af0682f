"""Runs the `fallenangel` command as a user would, in this process or in one of its own."""

import csv
import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from fallenangel.app.cli import main

from .paths import ROOT

HARBOR = ROOT / "examples" / "harbor.csv"
PROGRAM = [sys.executable, "-c", "from fallenangel.app.cli import main; main()"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        """The rows of CSV output."""
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))


def run(*args):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(arg) for arg in args])
        except SystemExit as stop:
            return Outcome(stop.code, out.getvalue(), err.getvalue())


def run_apart(*args, **environment):
    """The bytes of standard output, from a new process with these environment variables."""
    done = subprocess.run([*PROGRAM, *map(str, args)], env={**os.environ, **environment}, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout
