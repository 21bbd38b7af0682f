"""Whole processes, each asked a question that its log has never been asked."""

import subprocess
import sys
from pathlib import Path

from .days import DAYS, EVE, EVE_LOG, files
from .market import FIVE, INDEX, PROGRAM, WHOLE_LOG, fresh

BROAD_INDEX = "ftse-usbig-corporate"
_PAST = dict(zip((EVE, *DAYS), ("2023-02-14", "2020-04-15", "2009-03-17", "2016-09-13"), strict=True))

QUESTIONS = {
    "levels": lambda day: ["levels", INDEX, "--from", day, "--to", day],
    "broad-levels": lambda day: ["levels", BROAD_INDEX, "--from", day, "--to", day],
    "state": lambda day: ["state", INDEX, "--as-of", day],
    "past-state": lambda day: ["state", INDEX, "--as-of", _PAST[day]],
    "watch": lambda day: ["watch", INDEX, "--as-of", day],
    "check": lambda day: ["check", "--from", day, "--as-of", day],
    "projection": lambda day: ["profile", INDEX, "--as-of", day, "--projected"],
}


def finish(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr)


def command(log, *args):
    finish(*PROGRAM, *args, "--db", log, "--format", "csv")


def question(watch, folder, name):
    """The question was asked the evening before. Each lap ingests one new day, and times the first question after."""
    command(Path(folder, EVE_LOG), *QUESTIONS[name](EVE))
    log = fresh(folder, "today.db", copy_of=EVE_LOG)
    for day in DAYS:
        command(log, "ingest", *files(folder, day))
        with watch():
            command(log, *QUESTIONS[name](day))


def dry_run(watch, folder):
    _one_process(Path(folder, EVE_LOG), EVE)
    log = fresh(folder, "today.db", copy_of=EVE_LOG)
    for day in DAYS:
        with watch():
            command(log, "ingest", "--dry-run", *files(folder, day))
        _one_process(log, day, *files(folder, day))


def cycle(watch, folder):
    _one_process(Path(folder, EVE_LOG), EVE)
    log = fresh(folder, "today.db", copy_of=EVE_LOG)
    for day in DAYS:
        with watch():
            _one_process(log, day, *files(folder, day))


def all_levels(watch, folder):
    """The profiles are cached, and no level is."""
    command(Path(folder, WHOLE_LOG), "changes", INDEX, "--from", "2001-01", "--to", "2025-12")
    log = fresh(folder, "today.db", copy_of=WHOLE_LOG)
    with watch():
        command(log, "levels", INDEX, "--from", "2001-01-31", "--to", "2025-12-31")


def _one_process(log, day, *new_files):
    finish(sys.executable, "-m", __name__, log, day, *new_files)


def _cycle(log, day, *new_files):
    from fallenangel import Database

    with Database(log) as database:
        if new_files:
            database.ingest(*new_files)
        for index in FIVE:
            list(database.levels(index, day, day))
            list(database.profile(index, day, projected=True))
            list(database.watch(index, day))


if __name__ == "__main__":
    _cycle(*sys.argv[1:])
