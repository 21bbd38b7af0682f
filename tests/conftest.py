import os
import shutil
from contextlib import ExitStack
from functools import cache
from importlib import import_module
from itertools import count
from pathlib import Path
from pkgutil import walk_packages

import pytest

from fallenangel import Database
from fallenangel.replay.rulebooks import load_rulebook
from fallenangel.store.log import Store
from support.commands import HARBOR
from support.paths import ROOT
from support.returns import Story
from support.stories import Replayed, tell

IN_MEMORY = Path("/dev/shm")
ROOM_FOR_THREE_RUNS = 4 * 2**30


def pytest_configure():
    """Keeps the tests' files in memory, unless TMPDIR says where. Waiting for the disk is half of a test on SQLite."""
    if "TMPDIR" in os.environ or not os.access(IN_MEMORY, os.W_OK):
        return
    if shutil.disk_usage(IN_MEMORY).free > ROOM_FOR_THREE_RUNS:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", str(IN_MEMORY))


@pytest.fixture(autouse=True)
def _no_frozen_dates_left(request):
    """A frozen clock makes dates of its own class, which a later test must not find in the package's caches."""
    is_frozen = hasattr(request.module, "freeze_time")
    if is_frozen:
        _modules()  # One that is first imported under a frozen clock keeps that class for good.
    yield
    if is_frozen:
        for cached in (each for module in _modules() for each in vars(module).values() if isinstance(each, _CACHED)):
            cached.cache_clear()


@cache
def _modules():
    layers = [import_module(f"fallenangel.{layer}") for layer in ("app", "engine", "events", "replay", "store")]
    return [
        import_module(each.name) for layer in layers for each in walk_packages(layer.__path__, f"{layer.__name__}.")
    ]


_CACHED = type(_modules)


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party files beside the checkout, which may not be copied into it."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("the third-party files are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def postgres():
    """This process's own PostgreSQL server. `postgres.new_url()` gives a place with no log yet."""
    from support.store.postgres import Server, find_programs

    programs = find_programs()
    if programs is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("PostgreSQL's initdb is not installed")
    with Server(programs) as server:
        yield server


@pytest.fixture(scope="session")
def rabbitmq():
    """This process's own RabbitMQ. It is slow to start, so few tests should ask for it. Give each its own queues."""
    from support.messaging.rabbitmq import Broker, find_programs

    programs = find_programs()
    if programs is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("RabbitMQ is not installed (Debian's package is rabbitmq-server)")
    with Broker(programs) as broker:
        yield broker


@pytest.fixture
def small_demo(monkeypatch):
    """Has `demo` simulate a few issuers for two years."""
    from fallenangel.app.simulation.size import MarketSize

    size = MarketSize(issuers=12, first_year=2019, last_year=2020, prices=1_500)
    monkeypatch.setattr("fallenangel.app.simulation.demo_log.DEMO", size)
    return size


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FALLENANGEL_DB", raising=False)
    monkeypatch.delenv("FALLENANGEL_SIGNING_KEY", raising=False)
    monkeypatch.delenv("FALLENANGEL_VERBOSE", raising=False)


@pytest.fixture
def harbor(_in_an_empty_folder):
    """The README's example, in the default database."""
    with Database() as database:
        database.ingest(HARBOR)
        yield database


@pytest.fixture
def replay(tmp_path):
    """Replays an index on a ledger, in a store of its own."""
    numbers = count()

    def replayed(index, ledger, rules="historical"):
        store = stores.enter_context(Store(tmp_path / f"{next(numbers)}.db", create=True))
        tell(store, ledger)
        rulebook = load_rulebook(index)
        return Replayed(store, rulebook.current() if rules == "current" else rulebook)

    with ExitStack() as stores:
        yield replayed


@pytest.fixture
def story(tmp_path):
    """Tells a ledger to a database of its own."""
    numbers = count()
    with ExitStack() as databases:
        yield lambda ledger: Story(databases.enter_context(Database(tmp_path / f"{next(numbers)}.db")), ledger)
