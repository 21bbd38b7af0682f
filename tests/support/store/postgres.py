"""A real PostgreSQL server for the tests, on a Unix socket in a private folder."""

import os
import shutil
import subprocess
import tempfile
import time
from itertools import count
from pathlib import Path
from urllib.parse import quote

import psycopg
from psycopg.pq import PGconn, Ping

NOBODY = 65534

# The shell stops the server, in immediate mode, once its input ends: so even if the tests themselves are killed.
_WATCHED = '"$@" & read -r _; kill -QUIT $!; wait'
_SETTINGS = {
    "listen_addresses": "",
    "port": 5432,
    "fsync": "off",  # The tests stop the server, never the machine.
    "shared_buffers": "32MB",
    # Defaults that the store must not rest on. With the first two, a crash loses the last commits.
    "synchronous_commit": "off",
    "wal_writer_delay": "10s",
    "default_transaction_isolation": "repeatable read",
    "DateStyle": "German",
}


def find_programs():
    """The folder of the server's programs: on the PATH, or where Debian keeps its newest version. None if absent."""
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    installed = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    return max((each.parent for each in installed), key=lambda folder: float(folder.parent.name), default=None)


def soon(condition):
    """Whether something comes true within a minute."""
    deadline = time.monotonic() + 60
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return met


class Server:
    """The role `postgres` needs no password, and any other role does."""

    def __init__(self, programs):
        self._programs = programs
        self.folder = Path(tempfile.mkdtemp(prefix="pg-"))  # A socket's path must be short.
        self._numbers = count(1)
        self._process = None
        self._account = {}

    def __enter__(self):
        try:
            self._create_cluster()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def new_url(self):
        """A place with no log yet. It is a schema, which is made far sooner than a database."""
        schema = f"log_{next(self._numbers)}"
        self.execute(f"CREATE SCHEMA {schema}")
        return f"{self.url()}&options=-csearch_path%3D{schema}"

    def url(self, database="postgres"):
        return f"postgresql://postgres@/{database}?host={quote(str(self.folder))}&port=5432"

    def execute(self, statements, url=None):
        """Runs SQL as the administrator, and gives the rows of the first statement."""
        with psycopg.connect(url or self.url(), autocommit=True, client_encoding="UTF8") as connection:
            connection.execute("SET synchronous_commit = on")
            cursor = connection.execute(statements)
            return cursor.fetchall() if cursor.description else []

    def start(self):
        settings = [f"--{name}={value}" for name, value in _SETTINGS.items()]
        server = [self._programs / "postgres", "-D", "data", "-k", self.folder, *settings]
        with (self.folder / "log").open("ab") as log:
            self._process = subprocess.Popen(
                ["sh", "-c", _WATCHED, "sh", *server],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=self.folder,
                start_new_session=True,
                **self._account,
            )
        assert soon(lambda: PGconn.ping(self.url().encode()) == Ping.OK), (self.folder / "log").read_text()

    def crash(self):
        """Stops the server with no checkpoint, and no goodbye to its clients."""
        if self._process:
            self._process.communicate(b"\n", timeout=60)
            self._process = None

    def _create_cluster(self):
        if os.getuid() == 0:  # PostgreSQL does not run as root.
            os.chown(self.folder, NOBODY, NOBODY)
            self._account = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        initdb = [self._programs / "initdb", "-D", "data", "-U", "postgres", "-E", "UTF8", "--locale=C", "--no-sync"]
        done = subprocess.run(initdb, cwd=self.folder, capture_output=True, text=True, **self._account)
        assert done.returncode == 0, done.stderr
        (self.folder / "data" / "pg_hba.conf").write_text("local all postgres trust\nlocal all all scram-sha-256\n")
