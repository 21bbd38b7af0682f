"""The service for tests: the real process on a free loopback port, or its application in this process."""

import os
import re
import subprocess
import tempfile
import time
import warnings
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx

from .commands import PROGRAM

PATIENCE = 60


class Service(NamedTuple):
    url: str
    client: httpx.Client
    process: subprocess.Popen
    log: Path


@contextmanager
def serving(*args, cwd=None, **environment):
    """`fallenangel serve` with these arguments, once it listens. It is stopped at the end, unless the test has."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("FALLENANGEL_")}
    command = [*PROGRAM, "serve", "--host", "127.0.0.1", "--port", "0", *map(str, args)]
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "serve.log")
        with log.open("wb") as output:
            process = subprocess.Popen(command, cwd=cwd, env=inherited | environment, stdout=output, stderr=output)
        try:
            url = eventually(lambda: _address(process, log))
            with httpx.Client(base_url=url, timeout=PATIENCE, trust_env=False) as client:
                yield Service(url, client, process, log)
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE)
            finally:
                process.kill()


@contextmanager
def in_process(database, **settings):
    """A client of the application, with no socket. `settings` are as in the configuration file."""
    with warnings.catch_warnings(action="ignore"):  # Starlette would rather have httpx2, but works with httpx.
        from starlette.testclient import TestClient

    from fallenangel.app.http.application import application
    from fallenangel.app.service.settings import Settings

    app = application(database, Settings(**settings))
    with closing(app.state.front_page), TestClient(app, base_url="http://127.0.0.1") as client:
        yield client


def eventually(found):
    """The first true value of a function that is called again and again."""
    deadline = time.monotonic() + PATIENCE
    while not (value := found()):
        assert time.monotonic() < deadline, "Gave up waiting."
        time.sleep(0.05)
    return value


def _address(process, log):
    text = log.read_text(encoding="utf-8")
    assert process.poll() is None, text
    found = re.search(r" at (http://127\.0\.0\.1:\d+)\D", text)
    return found and found[1]
