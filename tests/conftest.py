import os
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import pytest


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
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("the third-party files are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def postgres():
    """This process's own PostgreSQL server. `postgres.new_url()` gives a place with no log yet."""
    from support.postgres import Server

    with Server() as server:
        yield server
