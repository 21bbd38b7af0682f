"""The wheel, as a user gets it. The root is the package, so a folder left out of pyproject.toml would go unnoticed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

from support.paths import ROOT

LAYERS = ("app", "engine", "events", "replay", "store")
ROOT_FILES = ("__init__.py", "py.typed")

USERS_SCRIPT = """
from importlib.metadata import distribution

import fallenangel

for name in fallenangel.__all__:
    getattr(fallenangel, name)
print(fallenangel.__file__)
distribution("fallenangel").entry_points["fallenangel"].load()()
"""


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the sources, so that what an earlier build left behind cannot fill a gap."""
    copy = tmp_path_factory.mktemp("source")
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, copy / layer, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for file in (*ROOT.glob("*.py"), *(ROOT / name for name in ("py.typed", "pyproject.toml", "README.md", "LICENSE"))):
        shutil.copy(file, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", folder, source, cwd=folder)
    [built] = folder.glob("*.whl")
    return built


def test_the_wheel_holds_every_module_and_data_file_and_nothing_else(source, wheel):
    files = [path.relative_to(source) for layer in LAYERS for path in (source / layer).rglob("*") if path.is_file()]
    with ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert held == {f"fallenangel/{Path(name).as_posix()}" for name in (*ROOT_FILES, *files)}


def test_a_users_own_modules_may_have_the_names_of_our_layers(wheel, tmp_path):
    site, work = tmp_path / "site", tmp_path / "work"
    python("-m", "pip", "install", "--no-deps", "--no-index", "--no-compile", "--target", site, wheel, cwd=tmp_path)
    work.mkdir()
    for layer in LAYERS:
        (work / f"{layer}.py").write_text(USERS_SCRIPT if layer == "replay" else "raise SystemExit('not ours')")

    output = python("replay.py", "indices", "--format", "csv", cwd=work, env={**os.environ, "PYTHONPATH": str(site)})

    assert output.splitlines()[0] == str(site / "fallenangel" / "__init__.py")
    assert "iboxx-usd" in output
